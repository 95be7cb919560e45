#include "analyzer/intake/channel_set.hpp"

#include <algorithm>

#include "base/failure.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_names_listed = 20;

bool applies_to(const Assignment& assignment, std::string_view channel) {
    return assignment.channel.empty() || names_channel(assignment.channel, channel);
}

}  // namespace

ChannelSet::ChannelSet(Capture& capture, const Choices& choices, SegmentSink& sink, const Notify& notify)
    : capture_(capture), choices_(choices), sink_(sink), notify_(notify) {
    const SourceInfo& source = capture.source;
    if (choices.protocol != nullptr && choices.protocol->medium != source.medium && !source.has_mixed_media) {
        throw Failure("{} holds {}, so it cannot be {}. Leave out -p to have the protocol detected.",
                      source.name, source.medium == Medium::can ? "CAN frames" : "the bytes of a serial line",
                      choices.protocol->title);
    }
    capture.channels.front() = make_channel("", source);
}

Channel ChannelSet::make_channel(std::string_view name, const ChannelTraits& traits) const {
    Channel channel{traits, name.empty() && traits.live ? capture_.source.name : std::string(name)};
    if (choices_.protocol != nullptr && choices_.protocol->medium == traits.medium)
        channel.protocol = choices_.protocol;
    std::ranges::copy_if(choices_.assignments, std::back_inserter(channel.assignments),
                         [&](const Assignment& assignment) { return applies_to(assignment, channel.name); });
    channel.seeking_line = choices_.seek_line;
    channel.parity_unknown = choices_.seek_line && !traits.reports_parity;
    return channel;
}

ChannelIntake* ChannelSet::open(std::string_view name, const ChannelTraits& traits) {
    if (const auto known = by_name_.find(name); known != by_name_.end()) {
        const bool is_same_medium = known->second->channel().medium == traits.medium;
        return is_same_medium
                   ? known->second
                   : open(fmt::format("{} ({})", name, traits.medium == Medium::can ? "CAN" : "serial"),
                          traits);
    }
    if (!name.empty() && !is_chosen(choices_.channels, name)) {
        if (not_chosen_.size() < most_names_listed) not_chosen_.emplace(name);
        return nullptr;
    }
    if (intakes_.size() == Capture::most_channels) {
        if (!std::exchange(is_past_limit_, true))
            notify_(
                fmt::format("there are more than {} channels, so {} and all later ones are passed over. "
                            "Choose some with --channel.",
                            with_commas(Capture::most_channels), name));
        return nullptr;
    }
    const auto index = static_cast<ChannelIndex>(intakes_.size());
    Channel& channel = index == 0 ? capture_.channels.front() : capture_.channels.emplace_back();
    channel = make_channel(name, traits);
    capture_.note_change(channel);
    if (index > 0) {
        capture_.has_several_channels = true;
        for (Channel* const named : {&capture_.channels.front(), &channel}) {
            if (named->name.empty()) named->name = "unnamed";
        }
    }
    ChannelIntake& intake = intakes_.emplace_back(capture_, index, sink_, notify_);
    if (choices_.protocol != nullptr && channel.protocol == nullptr)
        intake.notify(fmt::format("-p {} does not apply to {}", choices_.protocol->name,
                                  traits.medium == Medium::can ? "CAN frames" : "a serial line"));
    return by_name_[std::string(name)] = &intake;
}

void ChannelSet::assign(const Assignment& assignment) {
    choices_.assignments.push_back(assignment);
    for (Channel& channel : capture_.channels) {
        if (!applies_to(assignment, channel.name)) continue;
        channel.assignments.push_back(assignment);
        capture_.note_change(channel);
    }
}

void ChannelSet::finish() {
    const auto is_found = [this](const std::string& word) {
        return std::ranges::any_of(capture_.channels,
                                   [&](const Channel& channel) { return names_channel(word, channel.name); });
    };
    for (const Assignment& assignment : choices_.assignments) {
        if (!assignment.channel.empty() && !is_found(assignment.channel))
            notify_(
                fmt::format("--device has no effect on {}: there is no such channel", assignment.channel));
    }
    const auto missing = std::ranges::find_if_not(choices_.channels, is_found);
    if (missing == choices_.channels.end() || not_chosen_.empty()) return;
    const std::vector<std::string_view> names(not_chosen_.begin(), not_chosen_.end());
    const Failure failure("{} has no channel {}. Give --channel one of: {}", capture_.source.name, *missing,
                          join(names));
    if (intakes_.empty()) throw Failure(failure);
    notify_(failure.what());
}

}  // namespace bustap
