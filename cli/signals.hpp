#pragma once

#include <atomic>

namespace bustap::cli {

/// From now on, the signals that would end the program only set `stop_requested`. So the outputs are closed
/// whole, and a port gets its settings back.
void catch_signals();

const std::atomic<bool>& stop_requested();

}  // namespace bustap::cli
