#pragma once

#include <deque>

#include "analyzer/channel_pairing.hpp"

namespace bustap {

/// Turns segments into records: it numbers them, and pairs those of each channel.
class Pairing final : public SegmentSink {
public:
    /// The first record gets the number `first`.
    Pairing(Dissector& dissector, RecordSink& sink, std::uint64_t first = 1)
        : dissector_(dissector), sink_(sink), next_n_(first) {}

    void add(const Segment& segment) override {
        if (last_ == nullptr || last_channel_ != segment.channel) turn_to(segment.channel);
        last_->add(segment);
    }

private:
    void turn_to(ChannelIndex channel) {
        while (channel >= channels_.size())
            channels_.emplace_back(static_cast<ChannelIndex>(channels_.size()), dissector_, sink_, next_n_);
        last_ = &channels_[channel];
        last_channel_ = channel;
    }

    Dissector& dissector_;
    RecordSink& sink_;
    std::uint64_t next_n_;
    std::deque<ChannelPairing> channels_;
    ChannelPairing* last_ = nullptr;
    ChannelIndex last_channel_ = 0;
};

}  // namespace bustap
