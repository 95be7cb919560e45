#pragma once

#include <deque>
#include <optional>

#include "analyzer/statistics/channel_statistics.hpp"

namespace bustap {

/// Everything that the findings and reports rest on, in bounded memory.
class Statistics final : public RecordSink {
public:
    explicit Statistics(Dissector& dissector) : dissector_(dissector) {}

    void add(const Record& record) override;

    const Dissector& dissector() const { return dissector_; }
    const Capture& capture() const { return dissector_.capture(); }

    /// One for each of the capture's channels, also for one that has no record yet.
    const std::deque<ChannelStatistics>& channels() const;

    /// Of all channels together.
    const LineStatistics& totals() const { return totals_ ? *totals_ : channels().front().line; }

    /// The share of the time in which the bus was busy. Several buses have no common one.
    std::optional<double> load() const {
        return capture().has_several_channels ? std::nullopt : totals().load();
    }

private:
    Dissector& dissector_;
    mutable std::deque<ChannelStatistics> channels_;
    std::optional<LineStatistics> totals_;  ///< once there is a second channel
    TrackingRoom room_;
};

}  // namespace bustap
