cmake_minimum_required(VERSION 3.20)
project(bustap VERSION 0.1.0 DESCRIPTION "Passive protocol analyzer for fieldbuses" LANGUAGES CXX)

option(BUSTAP_TESTS "Build the tests" OFF)
option(BUSTAP_WERROR "Treat compiler warnings as errors" OFF)
option(CMAKE_UNITY_BUILD "Compile each folder as one file, which is over twice as quick" ON)

set(BUSTAP_SANITIZE "" CACHE STRING "Sanitizers for all code, as for -fsanitize")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_FILE_OFFSET_BITS=64)

# A frame passes through many small functions in many files.
include(CheckIPOSupported)
check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE)

if(BUSTAP_SANITIZE)
    add_compile_options(-fsanitize=${BUSTAP_SANITIZE} -fno-sanitize-recover=all)
    add_link_options(-fsanitize=${BUSTAP_SANITIZE})
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Boost REQUIRED COMPONENTS program_options)
find_package(PkgConfig REQUIRED)
pkg_check_modules(pcap REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(mnl REQUIRED IMPORTED_TARGET libmnl)
pkg_check_modules(zlib REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(ncursesw REQUIRED IMPORTED_TARGET ncursesw)
pkg_check_modules(tomlplusplus REQUIRED IMPORTED_TARGET tomlplusplus)

add_library(bustap_warnings INTERFACE)
target_compile_options(bustap_warnings INTERFACE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast -Wcast-qual
    -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
    -Wno-missing-field-initializers  # designated initialisers leave members at their defaults on purpose
    $<$<BOOL:${BUSTAP_WERROR}>:-Werror>)

# Clang's analyzer looks into included sources only from a file that has UnifiedSource in its name.
function(bustap_group_by_folder target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    foreach(source IN LISTS ARGN)
        cmake_path(GET source PARENT_PATH folder)
        cmake_path(GET folder FILENAME folder)
        set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "UnifiedSource_${folder}")
    endforeach()
endfunction()

# Makes the current folder a library. Its headers are reached through an include root that holds nothing
# else, so a layer can include only the layers that it links: a wrong-way include fails to build.
function(bustap_layer name)
    set(include_root "${PROJECT_BINARY_DIR}/include/${name}")
    file(MAKE_DIRECTORY "${include_root}")
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${include_root}/${name}" SYMBOLIC)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    add_library(bustap_${name} STATIC ${sources})
    bustap_group_by_folder(bustap_${name} ${sources})
    target_include_directories(bustap_${name} PUBLIC "${include_root}")
    target_link_libraries(bustap_${name} PRIVATE bustap_warnings PUBLIC fmt::fmt)
endfunction()

# Puts text files into a layer. They come back from `std::span<const EmbeddedFile> <function>()`.
function(bustap_embed target function)
    set(entries "")
    foreach(path IN LISTS ARGN)
        get_filename_component(name "${path}" NAME)
        file(READ "${path}" text)
        string(APPEND entries "        {\"${name}\", R\"embedded(${text})embedded\"},\n")
    endforeach()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
    file(CONFIGURE OUTPUT "${function}.cpp" @ONLY CONTENT [[
#include <span>
#include "base/embedded_file.hpp"
// NOLINTBEGIN: generated
namespace bustap {
std::span<const EmbeddedFile> @function@() {
    static constexpr EmbeddedFile files[] = {
@entries@    };
    return files;
}
}
// NOLINTEND
]])
    target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
endfunction()

add_subdirectory(base)
add_subdirectory(capture)
add_subdirectory(decoders)
add_subdirectory(analyzer)
add_subdirectory(output)
add_subdirectory(tui)
add_subdirectory(cli)

include(cli/packaging.cmake)

if(BUSTAP_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
