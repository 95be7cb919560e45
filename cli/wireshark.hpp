#pragma once

// bustap as one of Wireshark's capture programs: https://www.wireshark.org/docs/man-pages/extcap.html

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/embedded_file.hpp"

namespace bustap {

/// The Lua dissectors in cli/share.
std::span<const EmbeddedFile> wireshark_files();

namespace cli {

bool is_extcap_call(const std::vector<std::string>& arguments);

/// Prints what Wireshark asks for; or, if it wants to capture, returns the arguments that do it. Throws
/// Failure.
std::optional<std::vector<std::string>> answer_extcap(const std::vector<std::string>& arguments);

/// Puts the hook and the dissectors into the user's folders. Returns the exit status. Throws Failure.
int install_wireshark();

}  // namespace cli
}  // namespace bustap
