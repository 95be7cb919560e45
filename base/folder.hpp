#pragma once

// Reading /proc, /sys and the like, where any entry may vanish or be forbidden.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace bustap {

/// Sorted; empty if the folder cannot be read.
inline std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder) {
    std::vector<std::filesystem::path> entries;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error); !error && entry != end(entry);
         entry.increment(error)) {
        entries.push_back(entry->path());
    }
    std::sort(entries.begin(), entries.end());
    return entries;
}

/// With every link followed; empty if it leads nowhere.
inline std::filesystem::path resolved(const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::canonical(path, ignored);
}

/// Empty if the file cannot be read.
inline std::string first_line(const std::filesystem::path& file) {
    std::string line;
    std::getline(std::ifstream(file), line);
    return line;
}

}  // namespace bustap
