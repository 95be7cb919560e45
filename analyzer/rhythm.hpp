#pragma once

#include <array>
#include <optional>

#include "analyzer/record.hpp"

namespace bustap {

/// Learns from a bus's own traffic how long a silence is too long.
class Rhythm {
public:
    /// A frame or noise.
    void add(const Record& record);

    /// The time from which silence means that the bus has stopped. Nothing until the traffic is steady.
    std::optional<Timestamp> deadline() const { return deadline_; }

    Timestamp last_heard() const { return last_.value_or(Timestamp()); }

    /// The traffic has to prove itself steady again, and the silence up to its next frame is no usual one.
    void interrupt();

private:
    struct Repeated {
        std::size_t hash = 0;
        unsigned count = 0;
    };

    void learn(Duration pause, Timestamp now);
    void count_repeat(const Record& record);

    std::optional<Timestamp> last_;
    std::optional<Timestamp> deadline_;
    Timestamp run_start_;
    std::array<Repeated, 128> repeats_{};
    bool repeats_itself_ = false;

    Duration longest_pause_{};
    Timestamp longest_pause_seen_;
    Duration longest_since_{};  ///< which takes its place if it does not come again
};

}  // namespace bustap
