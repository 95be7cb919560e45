#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "analyzer/record.hpp"
#include "decoders/protocol.hpp"

namespace bustap {

/// Holds back CAN frames until it is clear which protocol they are. The protocols share one space of
/// identifiers, so only the shapes of many frames tell them apart.
class CanDetector {
public:
    static constexpr std::size_t most_held = 2000;

    /// The protocol, if that is clear now or no more frames can be held.
    const Protocol* add(const Segment& segment);

    /// The protocol by the frames so far; plain CAN if they do not tell.
    const Protocol& conclude() const;

    void hand_over(SegmentSink& sink);

    std::optional<Timestamp> oldest() const {
        return held_.empty() ? std::nullopt : std::optional(held_.front()->time);
    }

private:
    const Protocol* leader(int least_lead_wanted) const;

    std::vector<KeptRecord> held_;
    std::map<const Protocol*, int> scores_;
    std::map<std::uint32_t, int> times_seen_;  ///< by identifier
};

}  // namespace bustap
