#include "tests/support/scratch.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "base/folder.hpp"

namespace bustap::test {
namespace {

struct ScratchFolder {
    ScratchFolder() {
        std::string pattern = std::filesystem::temp_directory_path() / "bustap-test-XXXXXX";
        if (::mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
        path = pattern;
    }

    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }

    std::filesystem::path path;
};

}  // namespace

const std::filesystem::path& scratch_folder() {
    static const ScratchFolder folder;
    return folder.path;
}

std::string fresh_path(std::string_view name) {
    static int count = 0;
    return scratch_folder() / fmt::format("{}-{}", ++count, name);
}

std::string write_file(std::string_view content, std::string_view name) {
    std::string path = fresh_path(name);
    std::ofstream(path, std::ios::binary) << content;
    return path;
}

std::string write_file(const Bytes& content, std::string_view name) {
    return write_file(as_text(content), name);
}

std::string read_file(const std::string& path) {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return content.str();
}

std::vector<std::string> files_starting_with(const std::string& prefix) {
    std::vector<std::string> paths;
    for (const std::filesystem::path& entry : entries_of(std::filesystem::path(prefix).parent_path())) {
        if (entry.string().starts_with(prefix)) paths.push_back(entry);
    }
    return paths;
}

std::string source_path(std::string_view relative) {
    return std::filesystem::path(BUSTAP_SOURCE_DIR) / relative;
}

std::string build_path(std::string_view relative) {
    return std::filesystem::path(BUSTAP_BUILD_DIR) / relative;
}

std::string program_path() {
    return BUSTAP_PROGRAM;
}

}  // namespace bustap::test
