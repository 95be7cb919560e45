#include "analyzer/intake/time_order.hpp"

#include <algorithm>

namespace bustap {

void TimeOrder::hold(const Segment& segment) {
    if (segment.channel >= latest_.size()) latest_.resize(segment.channel + 1U, Timestamp::min());
    Timestamp& latest = latest_[segment.channel];
    latest = std::max(latest, segment.time);
    const Record record{segment};
    held_.emplace(latest, record);
    held_bytes_ += record.borrowed_size();
    if (held_.size() <= most_held && held_bytes_ <= most_held_bytes) return;
    is_holding_ = capture_.has_several_channels;
    if (!is_holding_) flush();
    while (held_.size() > most_held || held_bytes_ > most_held_bytes) release_oldest();
}

void TimeOrder::flush() {
    while (!held_.empty()) release_oldest();
}

void TimeOrder::release_oldest() {
    const auto oldest = held_.extract(held_.begin());
    held_bytes_ -= oldest.mapped()->borrowed_size();
    next_.add(oldest.mapped().get());
}

}  // namespace bustap
