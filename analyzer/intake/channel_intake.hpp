#pragma once

#include "analyzer/intake/can_detector.hpp"
#include "analyzer/intake/choices.hpp"
#include "analyzer/intake/gap_edges.hpp"
#include "analyzer/intake/serial_intake.hpp"

namespace bustap {

/// Turns the input of one channel into segments, and keeps the channel up to date with what that reveals.
class ChannelIntake final : private SegmentSink {
public:
    ChannelIntake(Capture& capture, ChannelIndex index, SegmentSink& sink, const Notify& notify);

    void add(Chunk chunk);
    void add(const CanFrame& frame);
    void add(const Retuned& retuned);
    void add(const CaptureEvent& event);
    void add(const TapWarning& warning);

    /// For a segment whose frame was found elsewhere. `framing` is null for noise.
    void add_framed(const Framing* framing, Segment& segment);
    void add_event(const Segment& event);
    void recall(const Frame& frame);

    /// Nothing has come up to this time.
    void idle_until(Timestamp time);

    /// Accounts for everything that is held back.
    void flush();

    /// The same, at the end of the input.
    void finish();

    void adopt(const Protocol& protocol, const Framing* framing);

    /// The same, and tells the user.
    void adopt_detected(const Protocol& protocol, const Framing* framing = nullptr);

    void keep(const TapWarning& warning);

    /// Passes on what is held under the channel as it is, and returns the channel to be changed.
    Channel& change();

    const Channel& channel() const { return channel_; }
    bool has_traffic() const { return has_frames_ || serial_.bytes() > 0; }

    /// Names the channel first, if there are several.
    void notify(const std::string& text) const;

private:
    void add(const Segment& segment) override;

    void check_assignments(const Protocol& protocol) const;

    Capture& capture_;
    Channel& channel_;
    ChannelIndex index_;
    SegmentSink& next_;
    const Notify& notify_;
    GapEdges sink_;
    SerialIntake serial_;
    CanDetector can_;
    bool has_frames_ = false;
};

}  // namespace bustap
