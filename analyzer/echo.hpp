#pragma once

#include <algorithm>
#include <optional>

#include "analyzer/channel.hpp"

namespace bustap {

/// Learns whether a line sends each request back. A doubled request is a retry, until it has happened to
/// several in a row. Only at the start is one enough, if it came sooner than any master gives up.
class EchoDetector {
public:
    explicit EchoDetector(const Channel& channel) : channel_(channel) {}

    bool is_proven() const { return doubles_ >= doubles_that_prove_echo; }

    /// Whether a copy that came after this idle time can be an echo at all.
    bool is_soon_enough(std::optional<Duration> idle) const {
        return idle.value_or(Duration{}) <= longest_delay + channel_.resolution;
    }

    /// A request came again, and is not one that is answered by its copy.
    void note_copy(std::optional<Duration> idle) {
        if (!has_seen_single_ && idle && channel_.framing != nullptr &&
            *idle + channel_.resolution < channel_.framing->shortest_time_out)
            doubles_ = doubles_that_prove_echo;
    }

    /// A request came back from the other side.
    void note_proof() { doubles_ = doubles_that_prove_echo; }

    /// An exchange has shown whether its request was doubled.
    void note_exchange(bool was_doubled) {
        has_seen_single_ = has_seen_single_ || !was_doubled;
        doubles_ = was_doubled ? std::min(doubles_ + 1, doubles_that_prove_echo) : 0;
    }

private:
    static constexpr unsigned doubles_that_prove_echo = 3;
    static constexpr Duration longest_delay = std::chrono::milliseconds(20);

    const Channel& channel_;
    unsigned doubles_ = 0;  ///< in a row
    bool has_seen_single_ = false;
};

}  // namespace bustap
