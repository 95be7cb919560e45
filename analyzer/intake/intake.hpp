#pragma once

#include <functional>
#include <string>

#include "analyzer/intake/can_detector.hpp"
#include "analyzer/intake/gap_edges.hpp"
#include "analyzer/intake/serial_intake.hpp"
#include "analyzer/intake/tunnel_reader.hpp"
#include "analyzer/own_format/packets.hpp"

namespace bustap {

/// Takes something that the user should know.
using Notify = std::function<void(const std::string&)>;

/// Turns whatever a source yields into segments, and keeps `capture` up to date with what that reveals.
class Intake {
public:
    /// What `capture` holds of protocol, line and devices is the user's word, and wins over a file's.
    Intake(CaptureInfo& capture, const Library& library, SegmentSink& sink, Notify notify);

    void add(Chunk chunk);
    void add(const CanFrame& frame);
    void add(const Packet& packet);
    void add(const Datagram& payload);
    void add(const Retuned& retuned);
    void add(const CaptureEvent& event);
    void add(const Quiet& quiet);
    void add(const Notice& notice) { notify_(notice.text); }
    void add(const TapWarning& warning);
    void add(const End& end);

    /// Accounts for everything that is held back.
    void flush();

private:
    void adopt(const Protocol& protocol, const Framing* framing);
    void adopt_detected(const Protocol& protocol, const Framing* framing = nullptr);
    void add_event(const Segment& event);
    void keep(const TapWarning& warning);
    void add_framed(const Framing& framing, Segment& segment);
    void add_unpacked(const Framing* framing, Segment& segment);
    void add_note(const Note& note, Timestamp time);
    void apply(const Heading& heading);
    void apply_devices(const Heading& heading);

    CaptureInfo& capture_;
    const Library& library_;
    GapEdges sink_;
    Notify notify_;
    const CaptureInfo asked_;
    SerialIntake serial_;
    CanDetector can_;
    TunnelReader tunnels_;

    // While a pcap is read:
    bool reframing_ = false;  ///< the user names another protocol than it was written with
    Duration time_shift_{};
    Problems next_problems_;
    Bytes unwrapped_;
    std::set<std::string> devices_read_;
    std::uint64_t foreign_packets_ = 0;
    bool found_any_ = false;
};

}  // namespace bustap
