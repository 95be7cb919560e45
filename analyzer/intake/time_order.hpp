#pragma once

#include <map>
#include <vector>

#include "analyzer/channel.hpp"
#include "analyzer/record.hpp"

namespace bustap {

/// Merges the segments of several channels by time, since each channel holds some back while it finds its
/// protocol. It also looks ahead, so that the first record already shows whether there are several channels.
class TimeOrder final : public SegmentSink {
public:
    static constexpr std::size_t most_held = 10'000;
    static constexpr std::size_t most_held_bytes = 4U << 20U;

    TimeOrder(const Capture& capture, SegmentSink& next) : capture_(capture), next_(next) {}

    /// Until this is called, segments pass straight through. They do so again if only one channel shows up.
    void begin_holding() { is_holding_ = true; }

    void add(const Segment& segment) override { is_holding_ ? hold(segment) : next_.add(segment); }
    void flush();

    bool is_half_full() const { return held_.size() >= most_held / 2 || held_bytes_ >= most_held_bytes / 2; }

private:
    void hold(const Segment& segment);
    void release_oldest();

    const Capture& capture_;
    SegmentSink& next_;
    bool is_holding_ = false;
    std::multimap<Timestamp, KeptRecord> held_;
    std::size_t held_bytes_ = 0;
    std::vector<Timestamp> latest_;  ///< by channel; its segments keep their order even if its time goes back
};

}  // namespace bustap
