#pragma once

#include <algorithm>
#include <optional>

#include "analyzer/capture_info.hpp"

namespace bustap {

/// Learns whether a line sends each request back. One doubled request is a retry, unless it came sooner than
/// any master gives up. When it happens to every request, the line has an echo.
class EchoDetector {
public:
    explicit EchoDetector(const CaptureInfo& capture) : capture_(capture) {}

    bool is_proven() const { return doubles_ >= doubles_that_prove_echo; }

    /// Whether a copy that came after this idle time can be an echo at all.
    bool is_soon_enough(std::optional<Duration> idle) const {
        return idle.value_or(Duration{}) <= longest_delay + capture_.resolution;
    }

    /// A request came again, and is not one that is answered by its copy.
    void note_copy(std::optional<Duration> idle) {
        if (idle && capture_.framing != nullptr &&
            *idle + capture_.resolution < capture_.framing->shortest_time_out)
            doubles_ = doubles_that_prove_echo;
    }

    /// An exchange has shown whether its request was doubled.
    void note_exchange(bool was_doubled) {
        doubles_ = was_doubled ? std::min(doubles_ + 1, doubles_that_prove_echo) : 0;
    }

private:
    static constexpr unsigned doubles_that_prove_echo = 3;
    static constexpr Duration longest_delay = std::chrono::milliseconds(20);

    const CaptureInfo& capture_;
    unsigned doubles_ = 0;  ///< in a row
};

}  // namespace bustap
