#include "analyzer/own_format/packets.hpp"

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::string_view noise_column = "noise";
constexpr std::string_view bad_suffix = ", bad checksum";
constexpr std::string_view truncated_suffix = ", truncated";
constexpr std::string_view duration_prefix = "lasted ";
constexpr std::string_view duration_suffix = " ns";

void append_plain_tags(Bytes& packet, std::string_view dissector, std::string_view column) {
    append_tag(packet, Tag::dissector, dissector);
    append_tag(packet, Tag::protocol_column, column);
    append_tag(packet, Tag::end);
}

/// "HART response, bad checksum"
std::string column_for(const Framing& framing, const Frame& frame) {
    std::string column(framing.title);
    if (frame.direction != Direction::unknown) column.append(" ").append(to_string(frame.direction));
    if (!frame.is_intact()) column += frame.check == Check::bad ? bad_suffix : truncated_suffix;
    return column;
}

const Framing* unpack_by_column(const UpperPdu& packet, Frame& frame) {
    std::string_view column = packet.protocol_column;
    if (column == noise_column) frame.bytes = packet.payload;
    if (column.ends_with(bad_suffix)) frame.check = Check::bad;
    if (column.ends_with(truncated_suffix)) frame.check = Check::truncated;
    column = column.substr(0, column.find(','));
    for (const Protocol* const protocol : protocols()) {
        const Framing* const framing = protocol->usual_framing();
        if (framing == nullptr || !column.starts_with(framing->title)) continue;
        frame.bytes = packet.payload;
        frame.direction = parse_direction(trim(column.substr(framing->title.size())));
        return framing;
    }
    return nullptr;
}

}  // namespace

void pack_note(const Note& note, Bytes& packet) {
    append_plain_tags(packet, "json", "bustap");
    append(packet, as_bytes(write_note(note)));
}

void pack_record(const Record& record, const Channel& channel, Bytes& packet) {
    if (channel.is_timed() && record.duration != channel.time_on_wire(record.raw().size())) {
        append_tag(packet, Tag::info_column,
                   fmt::format("{}{}{}", duration_prefix, record.duration.count(), duration_suffix));
    }
    if (record.is_intact_frame() && channel.framing->wrap != nullptr) {
        channel.framing->wrap(
            record.frame,
            {.transaction = static_cast<std::uint16_t>(record.request != 0 ? record.request : record.n)},
            packet);
        return;
    }
    // Wireshark does not verify every checksum, so a damaged frame is not given to its dissector at all.
    append_plain_tags(
        packet, "data",
        record.kind == Kind::noise ? std::string(noise_column) : column_for(*channel.framing, record.frame));
    append(packet, record.raw());
}

std::optional<Note> unpack_note(const UpperPdu& packet) {
    return packet.dissector == "json" ? read_note(as_text(packet.payload)) : std::nullopt;
}

const Framing* unpack_frame(const UpperPdu& packet, Segment& segment, Bytes& storage) {
    if (packet.dissector == "data") return unpack_by_column(packet, segment.frame);
    for (const Protocol* const protocol : protocols()) {
        const Framing* const framing = protocol->usual_framing();
        if (framing != nullptr && framing->unwrap != nullptr)
            segment.frame = framing->unwrap(packet, segment.conversation, storage);
        if (!segment.frame.bytes.empty()) return framing;
    }
    return nullptr;
}

std::optional<Duration> unpack_duration(const UpperPdu& packet) {
    const std::string_view text = packet.info_column;
    if (!text.starts_with(duration_prefix) || !text.ends_with(duration_suffix)) return std::nullopt;
    const auto count = parse_number<std::int64_t>(trim(text, "lasted ns"));
    return count && *count >= 0 && Duration(*count) < std::chrono::hours(24) ? std::optional(Duration(*count))
                                                                             : std::nullopt;
}

}  // namespace bustap
