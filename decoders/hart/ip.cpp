// HART-IP. Of a pass-through in a network capture, only the token-passing frame is shown, so the functions
// here take a frame with its header or without.

#include <algorithm>
#include <array>

#include "decoders/hart/framings.hpp"
#include "decoders/hart/hart.hpp"
#include "decoders/hart/ip_message.hpp"
#include "decoders/hart/message.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::hart {
namespace {

constexpr std::uint16_t hart_ip_port = 5094;

// Naming the dissector would be simpler, but Wireshark 4.0 does not find it by name. Either table leads to
// it, and the choice says whether the header is the message's own.
constexpr std::string_view table_for_made_up_header = "udp.port";
constexpr std::string_view table_for_own_header = "tcp.port";

bool has_own_header(const Frame& frame) {
    const IpMessage message(frame.bytes);
    return message.has_header() &&
           (message.length() == frame.bytes.size() ||
            (frame.check == Check::truncated && message.length() > frame.bytes.size()));
}

bool carries_token_passing(const IpMessage& message) {
    return message.id() == pass_through && !message.body().empty();
}

/// With its check and its direction.
Frame check_message(const IpMessage& message) {
    Frame frame = carries_token_passing(message) ? check_token_passing(message.body())
                                                 : Frame{.direction = message.direction()};
    if (message.id() == direct_pdu && !message.is_refusal() && !message.body().empty() &&
        !message.is_filled_by_commands())
        frame.check = Check::truncated;
    if (message.bytes.size() < message.length()) frame.check = Check::truncated;
    frame.bytes = message.bytes;
    return frame;
}

class IpFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        if (!window.has(ip_header_size) || !IpMessage(window.bytes(0, ip_header_size)).has_header())
            return FrameMatch::noise(hopeless_bytes(window.all()));
        const IpMessage header(window.bytes(0, ip_header_size));
        if (!is_in_step_ && header.id() != pass_through && header.id() != direct_pdu)
            return FrameMatch::noise(1);
        const IpMessage message(window.bytes(0, window.clamp(header.length())));
        const Frame frame = check_message(message);
        const int evidence = frame.is_intact() ? evidence_of(message) : 0;
        if (evidence == 0 && !(is_in_step_ && has_frame_)) return FrameMatch::noise(1);
        return FrameMatch::frame(frame.bytes.size(), frame.check, frame.direction, evidence);
    }

    void accept(const FrameMatch& match, const Window& /*window*/) override {
        is_in_step_ = match.is_frame;
        has_frame_ = has_frame_ || match.is_frame;
    }

    void restart() override { is_in_step_ = true; }

private:
    static int evidence_of(const IpMessage& message) {
        constexpr std::size_t initiate_size = 5;
        const std::size_t size = message.body().size();
        switch (message.id()) {
            case pass_through: return size > 0 ? 40 : 0;
            case direct_pdu: return message.is_filled_by_commands() ? 28 : 0;
            case session_initiate: return size == initiate_size ? 20 : 0;
            default: return size == 0 ? 16 : 0;
        }
    }

    static std::size_t hopeless_bytes(ByteSpan bytes) {
        const auto is_version = [](std::uint8_t byte) { return byte == 1 || byte == 2; };
        return static_cast<std::size_t>(std::find_if(bytes.begin() + 1, bytes.end(), is_version) -
                                        bytes.begin());
    }

    bool is_in_step_ = true;
    bool has_frame_ = false;
};

/// Puts a command of a Direct PDU into the form of a token-passing frame. It has no address, since it is for
/// the server itself, which answers to polling address 0.
Payload open_direct(const IpMessage& message, const Frame& frame, std::size_t index, Bytes& storage) {
    const ByteSpan command = message.command(index);
    if (command.empty()) return {{{}, frame.check, frame.direction}};
    const bool has_status = frame.direction != Direction::request && command.size() > 3;
    const bool is_extended = command[0] != 0;
    const ByteSpan data = command.subspan(has_status ? 4 : 3);
    const std::uint8_t delimiter =
        frame.direction == Direction::request ? 2 : (frame.direction == Direction::response ? 6 : 1);
    storage = {delimiter, 0x80, is_extended ? extended_command : command[1], command[2]};
    if (has_status) storage.insert(storage.end(), {command[3], message.body()[0]});
    if (is_extended) append(storage, command.first(2));
    const std::size_t unplaced = storage.size();
    append(storage, data);
    return {.frame = {storage, frame.check, frame.direction},
            .offset = static_cast<std::size_t>(data.data() - frame.bytes.data()),
            .unplaced = unplaced,
            .has_next = !message.command(index + 1).empty()};
}

Payload open_ip(const Frame& frame, std::size_t index, Bytes& storage) {
    if (!has_own_header(frame)) return open_token_passing(frame, index, storage);
    const IpMessage message(frame.bytes);
    if (message.id() == direct_pdu) return open_direct(message, frame, index, storage);
    Payload payload = open_token_passing(
        {carries_token_passing(message) ? message.body() : ByteSpan(), frame.check, frame.direction}, index,
        storage);
    payload.offset += ip_header_size;
    return payload;
}

ByteSpan bus_part(ByteSpan bytes) {
    const IpMessage message(bytes);
    if (carries_token_passing(message)) return message.body();
    return message.id() == direct_pdu || message.id() == pass_through ? bytes : ByteSpan();
}

void describe_ip_header(const Frame& frame, Description& out) {
    constexpr std::array<std::string_view, 6> names{"Session Initiate", "Session Close", "Keep Alive",
                                                    "Pass Through",     "Direct PDU",    "Read Audit Log"};
    if (!has_own_header(frame)) return describe_preambles(frame, out);
    const IpMessage message(frame.bytes);
    const Region all{frame.bytes};
    out.name = names.at(message.id());
    if (message.is_refusal())
        out.flag_refusal(out.texts.format("the server's status is {}", message.status()));
    if (out.depth == Depth::summary) return;
    add_number(out, "sequence_number", "Sequence number", all.from(4, 2));
    if (message.id() == direct_pdu && message.body().size() >= 2)
        add_code(out, "extended_status", "Extended status", all.from(ip_header_size + 1, 1));
    if (message.id() != direct_pdu && message.id() != pass_through)
        read_bytes("data", "Data", all.from(ip_header_size), out, Role::detail);
}

void describe_ip_end(const Frame& frame, Description& out) {
    if (!has_own_header(frame)) return describe_checksum(frame, 0, out);
    const IpMessage message(frame.bytes);
    if (carries_token_passing(message)) return describe_checksum(frame, ip_header_size, out);
    if (!frame.is_intact()) flag_truncated(out, frame.bytes.size(), message.length());
    out.remove_unplaced({"delimiter", "short_address", "master", "byte_count"});
}

void append_ip_tags(std::string_view table, const Frame& frame, Conversation conversation, Bytes& packet) {
    append_tag(packet, Tag::dissector_table, table);
    append_tag(packet, Tag::table_value, hart_ip_port);
    if (conversation.connection != 0)
        append_tags(packet, {hart_ip_port, conversation.connection, frame.direction != Direction::request});
    append_tag(packet, Tag::end);
}

void wrap_ip(const Frame& frame, Conversation conversation, Bytes& packet) {
    if (!has_own_header(frame)) return wrap_as_ip(frame, conversation, packet);
    append_ip_tags(table_for_own_header, frame, conversation, packet);
    append(packet, frame.bytes);
}

Frame unwrap_ip(const UpperPdu& packet, Conversation& conversation, Bytes& storage) {
    const IpMessage message(packet.payload);
    if (!message.has_header() || packet.table_value != hart_ip_port) return {};
    conversation.transaction = message.sequence();
    return packet.dissector_table == table_for_own_header ? check_message(message)
                                                          : unwrap_from_ip(packet, conversation, storage);
}

}  // namespace

void wrap_as_ip(const Frame& frame, Conversation conversation, Bytes& packet) {
    const std::uint8_t type =
        frame.direction == Direction::request ? 0 : (frame.direction == Direction::response ? 1 : 2);
    append_ip_tags(table_for_made_up_header, frame, conversation, packet);
    packet.insert(packet.end(), {1, type, pass_through, 0});
    append_big_endian(packet, conversation.transaction.value_or(0), 2);
    append_big_endian(packet, ip_header_size + frame.bytes.size(), 2);
    append(packet, frame.bytes);
}

Frame unwrap_from_ip(const UpperPdu& packet, Conversation& /*conversation*/, Bytes& /*storage*/) {
    const bool is_ours = packet.dissector_table == table_for_made_up_header &&
                         packet.table_value == hart_ip_port && packet.payload.size() > ip_header_size &&
                         packet.payload[2] == pass_through;
    return is_ours ? check_token_passing(packet.payload.subspan(ip_header_size)) : Frame{};
}

constinit const Framing ip{
    .name = "ip",
    .title = "HART-IP",
    .protocol = &protocol,
    .port = hart_ip_port,
    .make_framer = []() -> std::unique_ptr<Framer> { return std::make_unique<IpFramer>(); },
    .open = open_ip,
    .transaction = [](ByteSpan frame) { return std::optional(IpMessage(frame).sequence()); },
    .bus_part = bus_part,
    .describe_start = describe_ip_header,
    .describe_end = describe_ip_end,
    .wrap = wrap_ip,
    .unwrap = unwrap_ip,
};

}  // namespace bustap::hart
