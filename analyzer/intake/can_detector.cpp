#include "analyzer/intake/can_detector.hpp"

#include <algorithm>

namespace bustap {
namespace {

constexpr int clear_lead = 40;
constexpr int least_lead = 5;

// One cyclic frame that happens to look like the wrong protocol must not win by repetition.
constexpr int most_votes_per_identifier = 4;

}  // namespace

const Protocol* CanDetector::add(const Segment& segment) {
    held_.emplace_back(Record{segment});
    if (segment.frame.can && ++times_seen_[segment.frame.can->flagged_id] <= most_votes_per_identifier) {
        for (const Protocol* const protocol : protocols()) {
            if (protocol->weigh != nullptr) scores_[protocol] += protocol->weigh(segment.frame);
        }
    }
    return held_.size() >= most_held ? &conclude() : leader(clear_lead);
}

const Protocol& CanDetector::conclude() const {
    const Protocol* const best = leader(least_lead);
    return best != nullptr ? *best : **std::ranges::find_if(protocols(), &Protocol::is_plain_can);
}

const Protocol* CanDetector::leader(int least_lead_wanted) const {
    for (const auto& entry : scores_) {
        const auto is_beaten = [&](const auto& other) {
            return other == entry || entry.second >= other.second + least_lead_wanted;
        };
        if (entry.second >= least_lead_wanted && std::ranges::all_of(scores_, is_beaten)) return entry.first;
    }
    return nullptr;
}

void CanDetector::hand_over(SegmentSink& sink) {
    for (const KeptRecord& held : held_) sink.add(held.get());
    held_.clear();
}

}  // namespace bustap
