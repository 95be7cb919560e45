#include "analyzer/own_format/packets.hpp"

#include <algorithm>
#include <array>

#include "analyzer/own_format/column_words.hpp"
#include "capture/pcap/captured_packet.hpp"

namespace bustap {
namespace {

// | flags | check | direction | 0 | connection: 2 | transaction: 2 | duration in ns: 8 | bytes, if they
// differ |
constexpr std::size_t option_size = 16;
constexpr unsigned noise_flag = 0x01;
constexpr unsigned transaction_flag = 0x02;
constexpr std::array<std::pair<Problem, unsigned>, 4> problem_flags{{{Problem::line_error, 0x04},
                                                                     {Problem::pause_in_frame, 0x08},
                                                                     {Problem::short_gap, 0x10},
                                                                     {Problem::echo, 0x20}}};
constexpr std::array stored_checks{Check::ok, Check::bad, Check::truncated, Check::absent};
constexpr std::array stored_directions{Direction::unknown, Direction::request, Direction::response,
                                       Direction::unsolicited};

void append_plain_tags(Bytes& packet, std::string_view dissector, std::string_view column) {
    append_tag(packet, Tag::dissector, dissector);
    append_tag(packet, Tag::protocol_column, column);
    append_tag(packet, Tag::end);
}

bool unwrap_as(const Framing& framing, const UpperPdu& packet, Segment& segment, Bytes& storage) {
    Conversation conversation{packet.connection()};
    if (framing.unwrap != nullptr) segment.frame = framing.unwrap(packet, conversation, storage);
    if (segment.frame.bytes.empty()) return false;
    segment.conversation = conversation;
    return true;
}

template <typename Choice, std::size_t Size>
std::uint8_t place_in(const std::array<Choice, Size>& choices, Choice choice) {
    return static_cast<std::uint8_t>(std::ranges::find(choices, choice) - choices.begin());
}

}  // namespace

void pack_note(const Note& note, int format, Bytes& packet) {
    append_plain_tags(packet, "json", "bustap");
    append(packet, as_bytes(write_note(note, format)));
}

std::optional<Note> unpack_note(const UpperPdu& packet) {
    return packet.dissector == "json" ? read_note(as_text(packet.payload)) : std::nullopt;
}

PacketDetails pack_segment(const Record& record, const Framing* framing, Bytes& packet) {
    PacketDetails details{record.problems.among(line_problems)};
    Segment again;
    if (record.is_intact_frame() && framing->wrap != nullptr) {
        // Wireshark pairs by a number, so a framing that has none gets that of the request.
        const auto exchange = static_cast<std::uint16_t>(record.request != 0 ? record.request : record.n);
        framing->wrap(record.frame,
                      {record.conversation.connection, record.conversation.transaction.value_or(exchange)},
                      packet);
        if (framing == framing->protocol->usual_framing()) return details;
        Bytes storage;
        unwrap_as(*framing, read_upper_pdu(packet), again, storage);
        if (!std::ranges::equal(again.frame.bytes, record.raw())) append(details.raw, record.raw());
    } else {
        // Wireshark does not verify every checksum, so a damaged frame is not given to its dissector at all.
        append_plain_tags(packet, "data", protocol_column(record, framing));
        append(packet, record.raw());
    }
    if (record.kind == Kind::frame && again.conversation != record.conversation)
        details.conversation = record.conversation;
    return details;
}

const Framing* unpack_segment(const UpperPdu& packet, const Framing* expected, Segment& segment,
                              Bytes& storage) {
    if (packet.dissector == "data") {
        const Protocol* protocol = nullptr;
        if (read_protocol_column(packet.protocol_column, segment, protocol))
            segment.frame.bytes = packet.payload;
        if (protocol == nullptr) return nullptr;
        return expected != nullptr && expected->protocol == protocol ? expected : protocol->usual_framing();
    }
    if (expected != nullptr && unwrap_as(*expected, packet, segment, storage)) return expected;
    for (const Protocol* const protocol : protocols()) {
        for (const Framing* const framing : protocol->framings) {
            // The others make up their bytes from the packet's, which is right only if they wrote it.
            const bool keeps_bytes = framing == protocol->usual_framing() || framing->port != 0;
            if (keeps_bytes && unwrap_as(*framing, packet, segment, storage)) return framing;
        }
    }
    return nullptr;
}

void pack_option(const Record& record, ByteSpan raw, Bytes& option) {
    unsigned flags = (record.kind == Kind::noise ? noise_flag : 0) |
                     (record.conversation.transaction ? transaction_flag : 0);
    for (const auto& [problem, flag] : problem_flags) flags |= record.problems.has(problem) ? flag : 0;
    option = {static_cast<std::uint8_t>(flags), place_in(stored_checks, record.frame.check),
              place_in(stored_directions, record.frame.direction), 0};
    append_big_endian(option, record.conversation.connection, 2);
    append_big_endian(option, record.conversation.transaction.value_or(0), 2);
    append_big_endian(option, static_cast<std::uint64_t>(record.duration.count()), 8);
    append(option, raw);
}

bool unpack_option(ByteSpan option, Segment& segment) {
    constexpr std::uint64_t longest = Duration(std::chrono::hours(24)).count();
    if (option.size() < option_size) return false;
    segment.kind = (option[0] & noise_flag) != 0 ? Kind::noise : Kind::frame;
    for (const auto& [problem, flag] : problem_flags) {
        if ((option[0] & flag) != 0) segment.problems.add(problem);
    }
    segment.frame.check = stored_checks.at(option[1] % stored_checks.size());
    segment.frame.direction = stored_directions.at(option[2] % stored_directions.size());
    segment.conversation = {static_cast<std::uint16_t>(number_at(option, 4, 2) % most_connection_numbers)};
    if ((option[0] & transaction_flag) != 0)
        segment.conversation.transaction = static_cast<std::uint16_t>(number_at(option, 6, 2));
    segment.duration = Duration(std::min(number_at(option, 8, 8), longest));
    if (option.size() > option_size) segment.frame.bytes = option.subspan(option_size);
    return true;
}

}  // namespace bustap
