#include "output/recording/capture_file.hpp"

#include <algorithm>

#include "analyzer/assignment.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_recalled_bytes = 50'000;  // as hex they must fit one packet

}  // namespace

void CaptureFile::add(const Record& record) {
    if (last_n_ == 0)
        time_shift_ =
            std::chrono::ceil<std::chrono::seconds>(std::max(Duration{}, -record.time.time_since_epoch()));
    if (record.n != last_n_ + 1) ++skips_;
    last_n_ = record.n;
    last_time_ = record.time;
    written_.resize(capture().channels.size());
    Written& written = written_[record.channel];
    const bool skipped_some = std::exchange(written.skips, skips_) != skips_;
    if (written.revision != capture().channels[record.channel].revision || skipped_some)
        write_heading(record.channel, record, skipped_some);
    written.last_n = record.n;
    if (!record.is_event()) {
        write_record(record, shifted(record.time));
    } else if (record.kind != Kind::no_response) {
        write_note(record.channel, shifted(record.time),
                   {.event = record.kind, .text = std::string(record.text), .lost_bytes = record.lost_bytes});
    }
}

void CaptureFile::finish() {
    written_.resize(capture().channels.size());
    const auto count = static_cast<ChannelIndex>(written_.size());
    for (ChannelIndex index = 0; index < count; ++index) {
        const Channel& channel = capture().channels[index];
        const bool lacks_warning =
            !channel.tap_warnings.empty() && written_[index].revision != channel.revision;
        if (last_n_ == 0 || lacks_warning) write_heading(index, Record{{.time = last_time_}}, false);
    }
    flush();
}

void CaptureFile::write_heading(ChannelIndex index, const Record& next, bool with_context) {
    const Channel& channel = capture().channels[index];
    Written& written = written_[index];
    Heading heading{.source = capture().source.name,
                    .traits = channel,
                    .time_shift = time_shift_,
                    .parity_unknown = channel.parity_unknown,
                    .is_one_of_several = capture().has_several_channels,
                    .protocol = std::string(channel.protocol != nullptr ? channel.protocol->name : ""),
                    .framing = std::string(channel.framing != nullptr ? channel.framing->name : ""),
                    .tap_warnings = channel.tap_warnings};
    // Until its framing is found, a protocol that the user has named says nothing about the packets.
    if (!channel.is_identified()) heading.protocol.clear();
    for (const Assignment& assignment : channel.assignments) heading.devices.push_back(to_string(assignment));
    std::size_t size = 0;
    for (const ContextExchange* const exchange :
         with_context ? dissector_.context_before(index, next.n) : std::vector<const ContextExchange*>()) {
        if ((written.last_n != 0 && exchange->n <= written.last_n) || size > most_recalled_bytes) continue;
        for (const KeptFrame& frame : exchange->frames)
            size += 24 + heading.recalled.emplace_back(frame).frame().bytes.size();
    }
    if (written.revision != channel.revision || !heading.recalled.empty())
        write_note(index, shifted(next.time), {.heading = std::move(heading)});
    written.revision = channel.revision;
}

bool names_pcapng(std::string_view path) {
    return to_lower(path).ends_with(".pcapng");
}

std::unique_ptr<CaptureFile> make_capture_file(OutputFile file, const Dissector& dissector, Notify warn) {
    if (names_pcapng(file.name())) return make_pcapng_file(std::move(file), dissector);
    return make_pcap_file(std::move(file), dissector, std::move(warn));
}

}  // namespace bustap
