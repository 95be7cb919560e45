#pragma once

#include "analyzer/intake/channel_set.hpp"
#include "analyzer/intake/comment_placer.hpp"
#include "analyzer/intake/stream_intake.hpp"
#include "analyzer/intake/time_order.hpp"
#include "analyzer/own_format/reader.hpp"

namespace bustap {

/// Turns whatever a source yields into segments, and keeps `capture` up to date with what that reveals.
class Intake {
public:
    /// Throws Failure if the chosen protocol cannot be on the source's medium.
    Intake(Capture& capture, const Choices& choices, const Library& library, SegmentSink& sink,
           Notify notify);

    /// Throws Failure.
    void add(const Input& input);

    /// Accounts for everything that is held back.
    void flush();

    /// Says what a device is, from now on.
    void assign(const Assignment& assignment) { channels_.assign(assignment); }

private:
    void take(const Chunk& chunk);
    void take(const OnChannel& channel);
    void take(CanFrame frame);
    void take(const Packet& packet);
    void take(const StreamPart& part);
    void take(Comment comment);
    void take(const Quiet& quiet);
    void take(const Notice& notice) { notify_(notice.text); }
    void take(const End& end);

    /// Any other input is a matter of the current channel.
    template <typename Other>
    void take(const Other& input) {
        if (ChannelIntake* const channel = current()) channel->add(input);
    }

    /// Null if its traffic is passed over.
    ChannelIntake* current();
    ChannelIntake* open_in_time_order(std::string_view name, const ChannelTraits& traits);
    void note_time(Timestamp time);
    void idle_until(Timestamp time);

    Capture& capture_;
    Notify notify_;
    std::vector<std::string> channels_asked_;
    TimeOrder order_;
    CommentPlacer comments_;
    ChannelSet channels_;
    OwnFormatReader own_format_;
    StreamIntake streams_;
    std::optional<ChannelIntake*> current_;
    unsigned inputs_since_idle_ = 0;
    std::uint64_t foreign_packets_ = 0;
};

}  // namespace bustap
