#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>

#include "analyzer/intake/channel_intake.hpp"

namespace bustap {

/// The channels of a capture by their names, as far as the user has chosen them and there is room.
class ChannelSet {
public:
    ChannelSet(Capture& capture, const Choices& choices, SegmentSink& sink, const Notify& notify);

    /// Makes the channel if it is new. Null if its traffic is to be passed over.
    ChannelIntake* open(std::string_view name, const ChannelTraits& traits);

    /// Those that were opened, in the order of Capture::channels.
    std::deque<ChannelIntake>& all() { return intakes_; }

    void assign(const Assignment& assignment);

    /// Tells the user what was passed over. Throws Failure if no chosen channel was found.
    void finish();

private:
    Channel make_channel(std::string_view name, const ChannelTraits& traits) const;

    Capture& capture_;
    Choices choices_;
    SegmentSink& sink_;
    const Notify& notify_;
    std::deque<ChannelIntake> intakes_;
    std::map<std::string, ChannelIntake*, std::less<>> by_name_;
    std::set<std::string, std::less<>> not_chosen_;
    bool is_past_limit_ = false;
};

}  // namespace bustap
