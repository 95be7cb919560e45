#include "output/recording/capture_file.hpp"

#include <algorithm>

#include "analyzer/assignment.hpp"
#include "analyzer/own_format/packets.hpp"
#include "capture/pcap/captured_packet.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_recalled_bytes = 50'000;  // as hex they must fit one packet

}  // namespace

CaptureFile::CaptureFile(OutputFile file, Dissector& dissector)
    : dissector_(dissector),
      writer_(std::move(file),
              dissector.capture().source.medium == Medium::can ? socketcan_link_type : upper_pdu_link_type) {}

void CaptureFile::add(const Record& record) {
    const Channel& channel = dissector_.capture().channels.front();
    if (last_n_ == 0)
        time_shift_ =
            std::chrono::ceil<std::chrono::seconds>(std::max(Duration{}, -record.time.time_since_epoch()));
    if (channel.medium == Medium::can) {
        // Link type 227 has room for frames only.
        if (record.kind == Kind::frame && record.frame.can) {
            write_socketcan(packet_, *record.frame.can, record.frame.bytes);
            write_packet(record.time);
        }
    } else {
        const bool skipped_some = record.n != last_n_ + 1 || last_n_ == 0;
        if (revision_ != channel.revision || skipped_some) write_heading(record, skipped_some);
        if (const Problems problems = record.problems.among(line_problems); !problems.empty())
            write_note(record.time, {.problems = problems});
        if (!record.is_event()) {
            pack_record(record, channel, packet_);
            write_packet(record.time);
        } else if (record.kind != Kind::no_response) {
            write_note(
                record.time,
                {.event = record.kind, .text = std::string(record.text), .lost_bytes = record.lost_bytes});
        }
    }
    last_n_ = record.n;
}

void CaptureFile::finish() {
    if (!revision_ && dissector_.capture().source.medium == Medium::serial) write_heading({}, false);
    flush();
}

void CaptureFile::write_heading(const Record& next, bool with_context) {
    const Channel& channel = dissector_.capture().channels.front();
    Heading heading{.source = dissector_.capture().source.name,
                    .clock = channel.clock,
                    .resolution = channel.resolution,
                    .time_shift = time_shift_,
                    .wire_timing = channel.wire_timing,
                    .relayed = channel.relayed,
                    .line = channel.line,
                    .parity_unknown = channel.parity_unknown,
                    .protocol = std::string(channel.protocol != nullptr ? channel.protocol->name : ""),
                    .tap_warnings = channel.tap_warnings};
    for (const Assignment& assignment : channel.assignments) heading.devices.push_back(to_string(assignment));
    std::size_t size = 0;
    for (const ContextExchange* const exchange :
         with_context ? dissector_.context_before(0, next.n) : std::vector<const ContextExchange*>()) {
        if ((last_n_ != 0 && exchange->n <= last_n_) || size > most_recalled_bytes) continue;
        for (const KeptFrame& frame : exchange->frames)
            size += 16 + heading.recalled.emplace_back(frame).frame().bytes.size();
    }
    if (revision_ != channel.revision || !heading.recalled.empty())
        write_note(next.time, {.heading = std::move(heading)});
    revision_ = channel.revision;
}

void CaptureFile::write_note(Timestamp time, const Note& note) {
    pack_note(note, packet_);
    write_packet(time);
}

void CaptureFile::write_packet(Timestamp time) {
    writer_.write(std::max(Timestamp{}, time + time_shift_), packet_);
    packet_.clear();
}

}  // namespace bustap
