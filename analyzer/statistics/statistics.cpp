#include "analyzer/statistics/statistics.hpp"

namespace bustap {

void Statistics::add(const Record& record) {
    if (record.channel >= channels_.size()) channels();
    if (record.channel != 0 && !totals_) totals_ = channels_.front().line;
    const Description& description = dissector_.describe(record);
    ChannelStatistics& channel = channels_[record.channel];
    channel.add(record, description, room_);
    if (totals_) totals_->add(record, description, channel.channel());
}

const std::deque<ChannelStatistics>& Statistics::channels() const {
    while (channels_.size() < capture().channels.size())
        channels_.emplace_back(dissector_, static_cast<ChannelIndex>(channels_.size()));
    return channels_;
}

}  // namespace bustap
