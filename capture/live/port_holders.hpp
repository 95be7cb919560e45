#pragma once

// Who else has a port open. The settings and the received bytes belong to the port and not to a descriptor,
// so a second reader disturbs the first.

#include <optional>
#include <string>

namespace bustap {

struct PortHolders {
    std::optional<std::string> seen;  ///< one of them, such as "minicom (process 812)"
    bool some_are_hidden = false;     ///< there are processes whose descriptors this user may not inspect
};

/// Looks at lock files and at /proc. The port is not opened.
PortHolders find_holders(const std::string& path);

/// Whether any program has written to the port in the last seconds, which every user can see.
bool was_just_written_to(const std::string& path);

}  // namespace bustap
