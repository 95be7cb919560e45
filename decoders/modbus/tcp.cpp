// | transaction: 2 | 00 00 | length of the rest: 2 | unit | function | data |
// "MODBUS Messaging on TCP/IP Implementation Guide" V1.0b, section 3.1.3.

#include "decoders/modbus/framings.hpp"
#include "decoders/modbus/modbus.hpp"
#include "decoders/modbus/shapes.hpp"
#include "decoders/modbus/turns.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::modbus {
namespace {

constexpr std::string_view tcp_dissector = "mbtcp";
constexpr std::size_t mbap_size = 6;  // without the unit, which belongs to the payload

std::optional<std::uint16_t> transaction_of(ByteSpan frame) {
    return static_cast<std::uint16_t>(to_unsigned(slice(frame, 0, 2)));
}

/// Where the frame ends by the header that begins at `start`; 0 if that is no header.
std::size_t end_by_header(Window& window, std::size_t start) {
    if (!window.has(start + mbap_size + 2) || window[start + 2] != 0 || window[start + 3] != 0) return 0;
    const auto length = static_cast<std::size_t>(to_unsigned(window.bytes(start + 4, start + 6)));
    const bool is_possible =
        length >= 2 && length + crc_size <= longest_frame && (window[start + 7] & 0x7FU) != 0;
    return is_possible ? start + mbap_size + length : 0;
}

class TcpFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        const std::size_t end = end_by_header(window, 0);
        if (end == 0) return FrameMatch::noise(hopeless_bytes(window.all()));
        const ByteSpan payload = window.bytes(mbap_size, window.clamp(end));
        const bool is_whole = window.has(end);
        const bool is_standard = is_whole && Fit(payload).as_either();
        // Away from a frame's end, only the standard's shapes tell a header from data.
        if (!is_standard && (!is_in_step_ || (is_whole && !has_frame_ && !window.ends_at(end) &&
                                              end_by_header(window, end) == 0)))
            return FrameMatch::noise(1);
        const Direction direction =
            turns_.direction_of(payload, transaction_of(window.bytes(0, 2)).value_or(0), window);
        if (!is_whole) return FrameMatch::frame(mbap_size + payload.size(), Check::truncated, direction, 0);
        return FrameMatch::frame(end, Check::ok, direction, evidence_of(window.bytes(0, end), is_standard));
    }

    void accept(const FrameMatch& match, const Window& window) override {
        is_in_step_ = match.is_frame;
        has_frame_ = has_frame_ || match.is_frame;
        if (match.is_frame)
            turns_.accept(window.bytes(mbap_size, match.length),
                          transaction_of(window.bytes(0, 2)).value_or(0), match.direction, window.side);
    }

    void restart() override { is_in_step_ = true; }

    void forget_order() override {
        is_in_step_ = false;
        turns_.forget();
    }

private:
    /// An RTU request for a few registers from address 0 looks like such a header too.
    static int evidence_of(ByteSpan frame, bool is_standard) {
        if (frame.size() == mbap_size + 2 || crc_of(frame.first(8)) == 0) return 0;
        return is_standard ? 28 : 10;
    }

    /// The bytes before the first place that has two zeros where a header has them.
    static std::size_t hopeless_bytes(ByteSpan bytes) {
        std::size_t count = 1;
        while (count + 5 < bytes.size() &&
               (bytes[count + 2] != 0 || bytes[count + 3] != 0 || (bytes[count + 4] | bytes[count + 5]) == 0))
            ++count;
        return count;
    }

    Turns turns_;
    bool is_in_step_ = true;
    bool has_frame_ = false;
};

Payload open_tcp(const Frame& frame, std::size_t /*index*/, Bytes& /*storage*/) {
    return {{slice(frame.bytes, mbap_size), frame.check, frame.direction}, mbap_size};
}

void describe_mbap(const Frame& frame, Description& out) {
    if (out.depth != Depth::summary)
        add_number(out, "transaction", "Transaction", Region{frame.bytes}.from(0, 2));
}

void describe_tcp_end(const Frame& frame, Description& out) {
    if (!frame.is_intact())
        flag_truncated(out, frame.bytes.size(),
                       mbap_size + static_cast<std::size_t>(to_unsigned(slice(frame.bytes, 4, 2))));
}

void wrap_tcp(const Frame& frame, Conversation conversation, Bytes& packet) {
    wrap_as_tcp({slice(frame.bytes, mbap_size), frame.check, frame.direction}, conversation, packet);
}

Frame unwrap_tcp(const UpperPdu& packet, Conversation& conversation, Bytes& /*storage*/) {
    Frame frame = unwrap_payload(packet);
    if (!frame.bytes.empty()) frame.bytes = packet.payload;
    conversation.transaction = transaction_of(packet.payload);
    return frame;
}

}  // namespace

void wrap_as_tcp(const Frame& payload, Conversation conversation, Bytes& packet) {
    append_tag(packet, Tag::dissector, tcp_dissector);
    append_tags(packet, {tcp_port, conversation.connection, payload.direction == Direction::response, true});
    append_tag(packet, Tag::end);
    append_big_endian(packet, conversation.transaction.value_or(0), 2);
    append_big_endian(packet, payload.bytes.size(), 4);
    append(packet, payload.bytes);
}

Frame unwrap_payload(const UpperPdu& packet) {
    if (packet.dissector != tcp_dissector) return {};
    return {slice(packet.payload, mbap_size), Check::ok,
            packet.source_port == tcp_port ? Direction::response : Direction::request};
}

constinit const Framing tcp{
    .name = "tcp",
    .title = "Modbus TCP",
    .protocol = &protocol,
    .port = tcp_port,
    .make_framer = []() -> std::unique_ptr<Framer> { return std::make_unique<TcpFramer>(); },
    .open = open_tcp,
    .transaction = transaction_of,
    .describe_start = describe_mbap,
    .describe_end = describe_tcp_end,
    .wrap = wrap_tcp,
    .unwrap = unwrap_tcp,
};

}  // namespace bustap::modbus
