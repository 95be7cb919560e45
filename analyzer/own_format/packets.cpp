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
std::string column_for(const Protocol& protocol, const Frame& frame) {
    std::string column(protocol.title);
    if (frame.direction != Direction::unknown) column.append(" ").append(to_string(frame.direction));
    if (!frame.is_intact()) column += frame.check == Check::bad ? bad_suffix : truncated_suffix;
    return column;
}

const Protocol* unpack_by_column(const UpperPdu& packet, Frame& frame) {
    std::string_view column = packet.protocol_column;
    if (column == noise_column) frame.bytes = packet.payload;
    if (column.ends_with(bad_suffix)) frame.check = Check::bad;
    if (column.ends_with(truncated_suffix)) frame.check = Check::truncated;
    column = column.substr(0, column.find(','));
    for (const Protocol* const protocol : protocols()) {
        if (protocol->medium != Medium::serial || !column.starts_with(protocol->title)) continue;
        frame.bytes = packet.payload;
        frame.direction = parse_direction(trim(column.substr(protocol->title.size())));
        return protocol;
    }
    return nullptr;
}

}  // namespace

void pack_note(const Note& note, Bytes& packet) {
    append_plain_tags(packet, "json", "bustap");
    append(packet, as_bytes(write_note(note)));
}

void pack_record(const Record& record, const CaptureInfo& capture, Bytes& packet) {
    if (capture.is_timed() && record.duration != capture.time_on_wire(record.raw().size())) {
        append_tag(packet, Tag::info_column,
                   fmt::format("{}{}{}", duration_prefix, record.duration.count(), duration_suffix));
    }
    if (record.is_intact_frame() && capture.protocol->wrap != nullptr) {
        capture.protocol->wrap(record.frame, record.request != 0 ? record.request : record.n, packet);
        return;
    }
    // Wireshark does not verify every checksum, so a damaged frame is not given to its dissector at all.
    append_plain_tags(
        packet, "data",
        record.kind == Kind::noise ? std::string(noise_column) : column_for(*capture.protocol, record.frame));
    append(packet, record.raw());
}

std::optional<Note> unpack_note(const UpperPdu& packet) {
    return packet.dissector == "json" ? read_note(as_text(packet.payload)) : std::nullopt;
}

const Protocol* unpack_frame(const UpperPdu& packet, Frame& frame) {
    if (packet.dissector == "data") return unpack_by_column(packet, frame);
    for (const Protocol* const protocol : protocols()) {
        if (protocol->unwrap != nullptr) frame = protocol->unwrap(packet);
        if (!frame.bytes.empty()) return protocol;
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
