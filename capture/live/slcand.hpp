#pragma once

// slcand sets an adapter's bit rate and mode itself, where netlink cannot see them. Its command line tells.

#include <string_view>

#include "capture/live/can_interfaces.hpp"

namespace bustap {

/// What one slcand has set up; the name is empty if it gave none. Nothing for any other program. The words of
/// the command line end in zero bytes, as in /proc.
std::optional<CanInterface> read_slcand_call(std::string_view command_line);

/// Completes the interfaces of which netlink knows no settings.
void add_what_slcand_has_set(std::vector<CanInterface>& interfaces);

}  // namespace bustap
