find_package(GTest REQUIRED)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET libmodbus)
include(GoogleTest)

set(CMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE OFF)

# Builds the sources of some folders here into `target`.
function(bustap_test_code target)
    list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
    file(GLOB sources CONFIGURE_DEPENDS ${patterns})
    list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
    target_sources(${target} PRIVATE ${sources})
    bustap_group_by_folder(${target} ${sources})
    target_include_directories(${target} PUBLIC "${PROJECT_SOURCE_DIR}")
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers)
endfunction()

add_library(bustap_simulator STATIC)
bustap_test_code(bustap_simulator simulator)
target_link_libraries(bustap_simulator PUBLIC bustap_capture)

add_executable(bustap_simulate simulator/main.cpp)
target_link_libraries(bustap_simulate PRIVATE bustap_simulator)

# The tests start the program by its path, so a cross-built one gets a script that emulates it.
set(program "$<TARGET_FILE:bustap>")
if(CMAKE_CROSSCOMPILING_EMULATOR)
    file(GENERATE OUTPUT bustap CONTENT "#!/bin/sh\nexec ${CMAKE_CROSSCOMPILING_EMULATOR} '${program}' \"$@\"\n"
        FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
    set(program "${CMAKE_CURRENT_BINARY_DIR}/bustap")
endif()

add_library(bustap_test_support STATIC)
bustap_test_code(bustap_test_support support)
target_link_libraries(bustap_test_support PUBLIC bustap_simulator GTest::gmock PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(bustap_test_support PRIVATE
    BUSTAP_PROGRAM="${program}" BUSTAP_SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUSTAP_BUILD_DIR="${PROJECT_BINARY_DIR}")

add_library(bustap_fuzz_targets STATIC)
bustap_test_code(bustap_fuzz_targets fuzz)
target_link_libraries(bustap_fuzz_targets PUBLIC bustap_tui)

add_executable(bustap_tests)
bustap_test_code(bustap_tests capture decoders analyzer output tui cli end_to_end)
target_link_libraries(bustap_tests PRIVATE
    bustap_test_support bustap_fuzz_targets bustap_tui GTest::gmock_main PkgConfig::modbus Threads::Threads)
add_dependencies(bustap_tests bustap)

# Compiling the tests takes longer than running them, so they are built a folder at a time and not optimised.
set_target_properties(bustap_tests bustap_test_support bustap_simulator PROPERTIES UNITY_BUILD ON)
target_compile_options(bustap_tests PRIVATE -O0)
target_compile_options(bustap_test_support PRIVATE -O0)
gtest_discover_tests(bustap_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)

# ThreadSanitizer needs only the tests of the code that runs in two threads.
add_executable(bustap_thread_tests EXCLUDE_FROM_ALL capture/live_test.cpp output/stream_output_test.cpp)
target_link_libraries(bustap_thread_tests PRIVATE bustap_test_support bustap_output GTest::gmock_main Threads::Threads)
set_target_properties(bustap_thread_tests PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

# These share one guest, so they run as one program and not through ctest.
add_executable(bustap_driver_tests EXCLUDE_FROM_ALL)
bustap_test_code(bustap_driver_tests drivers)
target_link_libraries(bustap_driver_tests PRIVATE bustap_test_support GTest::gmock_main)
target_compile_options(bustap_driver_tests PRIVATE -O0)
set_target_properties(bustap_driver_tests PROPERTIES UNITY_BUILD ON)
add_dependencies(bustap_driver_tests bustap)

add_executable(bustap_fuzz EXCLUDE_FROM_ALL fuzz/main.cpp)
target_link_libraries(bustap_fuzz PRIVATE bustap_fuzz_targets -fsanitize=fuzzer)

find_package(benchmark QUIET)
if(benchmark_FOUND)
    add_executable(bustap_bench EXCLUDE_FROM_ALL)
    bustap_test_code(bustap_bench bench)
    target_link_libraries(bustap_bench PRIVATE bustap_test_support bustap_analyzer benchmark::benchmark)
    add_dependencies(bustap_bench bustap)
endif()
