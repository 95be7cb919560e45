#include "cli/profiles.hpp"

#include <cstdlib>

#include "analyzer/samples.hpp"
#include "base/folder.hpp"
#include "base/text.hpp"
#include "capture/files/input_file.hpp"
#include "capture/files/text_lines.hpp"
#include "cli/console.hpp"

namespace bustap::cli {
namespace {

std::vector<Library::File> read_files(const std::vector<std::string>& paths) {
    std::vector<Library::File> files;
    for (const std::string& path : paths) {
        InputFile file(path);
        if (!file.fill_all(Library::largest_profile)) {
            throw Failure("{} is larger than {} MiB, which no profile can be. Check the name.", path,
                          Library::largest_profile >> 20U);
        }
        files.push_back({file.name(), plain_text(file.buffered())});
    }
    return files;
}

}  // namespace

std::filesystem::path configuration_folder() {
    const char* const own = std::getenv("XDG_CONFIG_HOME");
    const char* const home = std::getenv("HOME");
    if (own != nullptr && *own != '\0') return own;
    return home != nullptr ? std::filesystem::path(home) / ".config" : std::filesystem::path();
}

void load_profiles(Library& library, const std::vector<std::string>& paths) {
    std::vector<std::string> installed;
    if (const auto folder = configuration_folder(); !folder.empty()) {
        for (const char* const place : {"bustap", "bustap/profiles"}) {
            for (const std::filesystem::path& entry : entries_of(folder / place)) {
                if (entry.extension() == ".toml") installed.push_back(entry);
            }
        }
    }
    library.load(read_files(installed));
    library.load(read_files(paths));
}

int check_profiles(Library& library, const std::vector<std::string>& paths) {
    int status = 0;
    for (const Profile* const profile : library.load(read_files(paths))) {
        const SampleResults results = run_samples(*profile, library);
        for (const std::string& failure : results.failures) complain(failure);
        if (!results.failures.empty()) {
            status = 1;
        } else if (results.samples == 0) {
            print(fmt::format("{}: ok, but it has no [[samples]] to try it on\n", profile->name));
        } else {
            print(fmt::format("{}: ok, {} passed\n", profile->name, counted(results.samples, "sample")));
        }
    }
    return status;
}

}  // namespace bustap::cli
