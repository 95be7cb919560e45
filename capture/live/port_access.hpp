#pragma once

// Why a port cannot be had, in words that say what to do about it.

#include <optional>
#include <string>

#include "base/failure.hpp"

namespace bustap {

/// Throws Failure if the path is no device, or one that this user may not open in that mode of access(2).
void check_before_opening(const std::string& path, int mode);

/// Throws Absent or another Failure.
[[noreturn]] void fail_to_open(const std::string& path, int error_number);

/// `holder` is empty if it is not known.
Failure port_is_busy(const std::string& path, const std::optional<std::string>& holder);

Failure port_seems_busy(const std::string& path);

bool is_pseudo_terminal(const std::string& path);

}  // namespace bustap
