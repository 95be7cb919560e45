#include <cstdlib>
#include <filesystem>

#include "base/failure.hpp"
#include "capture/files/output_file.hpp"
#include "cli/console.hpp"
#include "cli/profiles.hpp"
#include "cli/wireshark.hpp"

namespace bustap::cli {
namespace {

namespace fs = std::filesystem;

fs::path prepared(const fs::path& folder, std::string_view name) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error)
        throw Failure("cannot make {}: {}. Check who owns the folders above it.", folder.string(),
                      error.message());
    return folder / name;
}

void link_hook(const fs::path& folder) {
    const fs::path hook = prepared(folder, "bustap");
    std::error_code error;
    if (fs::is_symlink(hook, error)) fs::remove(hook, error);
    fs::create_symlink(fs::read_symlink("/proc/self/exe"), hook, error);
    if (error)
        throw Failure("cannot make {}: {}. Move what is there out of the way.", hook.string(),
                      error.message());
    print(fmt::format("installed {}\n", hook.string()));
}

}  // namespace

int install_wireshark() {
    const char* const home = std::getenv("HOME");
    const char* const chosen = std::getenv("WIRESHARK_CONFIG_DIR");
    if (home == nullptr) throw Failure("HOME is not set, so Wireshark's folders cannot be found. Set it.");
    fs::path settings = chosen != nullptr ? fs::path(chosen) : configuration_folder() / "wireshark";
    // Making the new folder would hide the user's settings in the old one.
    if (chosen == nullptr && !fs::exists(settings) && fs::exists(fs::path(home) / ".wireshark"))
        settings = fs::path(home) / ".wireshark";
    const fs::path libraries = fs::path(home) / ".local/lib/wireshark";

    link_hook(settings / "extcap");   // up to Wireshark 4.0
    link_hook(libraries / "extcap");  // from 4.2 on
    for (const EmbeddedFile& file : wireshark_files()) {
        const fs::path path =
            prepared(chosen != nullptr ? settings / "plugins" : libraries / "plugins", file.name);
        OutputFile(path, true).write(file.text);
        print(fmt::format("installed {}\n", path.string()));
    }
    print("Start Wireshark again to see bustap's ports in its list of interfaces.\n");
    return 0;
}

}  // namespace bustap::cli
