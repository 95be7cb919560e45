#pragma once

#include <functional>

#include "base/time.hpp"

namespace bustap::test {

/// Waits until the condition holds. The limit is only there to end a test that has failed.
bool eventually(const std::function<bool()>& condition, Duration limit = std::chrono::seconds(30));

}  // namespace bustap::test
