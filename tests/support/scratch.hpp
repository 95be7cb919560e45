#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"

namespace bustap::test {

/// A folder of the test's own, which is also the home of every program that it starts.
const std::filesystem::path& scratch_folder();

/// A path in it that is not taken yet.
std::string fresh_path(std::string_view name = "file");

/// Returns the path.
std::string write_file(std::string_view content, std::string_view name = "file");
std::string write_file(const Bytes& content, std::string_view name = "file");

std::string read_file(const std::string& path);

/// The files whose paths begin so, sorted.
std::vector<std::string> files_starting_with(const std::string& prefix);

std::string source_path(std::string_view relative);
std::string build_path(std::string_view relative);
std::string program_path();

}  // namespace bustap::test
