// | : | unit | function | data | LRC | CR LF |      each byte as two hex digits; with the LRC they add up to
// 0 "MODBUS over Serial Line" V1.02, section 2.5.2. A log may leave the line ending out.

#include <algorithm>
#include <numeric>

#include "decoders/modbus/framings.hpp"
#include "decoders/modbus/modbus.hpp"
#include "decoders/modbus/shapes.hpp"
#include "decoders/modbus/turns.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::modbus {
namespace {

constexpr std::size_t longest_text = 2 * longest_frame + 1;

/// A port that is set to 8N1 hears the parity of a 7E1 line as the top bit.
char character(std::uint8_t byte) {
    return static_cast<char>(byte & 0x7FU);
}

bool ends_line(std::uint8_t byte) {
    return character(byte) == '\r' || character(byte) == '\n';
}

/// The characters between the colon and the line ending.
ByteSpan digits_of(ByteSpan frame) {
    while (!frame.empty() && ends_line(frame.back())) frame = frame.first(frame.size() - 1);
    return slice(frame, 1);
}

/// Reads pairs of digits as far as there are any. True if that is all of them.
bool read_digits(ByteSpan digits, Bytes& bytes) {
    bytes.clear();
    for (std::size_t at = 0; at + 1 < digits.size(); at += 2) {
        const int high = hex_digit(character(digits[at]));
        const int low = hex_digit(character(digits[at + 1]));
        if (high < 0 || low < 0) break;
        bytes.push_back(static_cast<std::uint8_t>(16 * high + low));
    }
    return 2 * bytes.size() == digits.size();
}

std::uint8_t lrc_of(ByteSpan bytes) {
    return static_cast<std::uint8_t>(-std::accumulate(bytes.begin(), bytes.end(), 0));
}

/// Whether all its characters are pairs of digits, of which the last can be the LRC.
bool read_with_lrc(const Frame& frame, Bytes& bytes) {
    return read_digits(digits_of(frame.bytes), bytes) && frame.check != Check::truncated && bytes.size() >= 3;
}

Payload open_ascii(const Frame& frame, std::size_t /*index*/, Bytes& storage) {
    const bool has_lrc = read_with_lrc(frame, storage);
    return {{ByteSpan(storage).first(storage.size() - (has_lrc ? 1 : 0)),
             has_lrc || !frame.is_intact() ? frame.check : Check::bad, frame.direction},
            1,
            2};
}

class AsciiFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        const ByteSpan all = window.all();
        const auto noise = static_cast<std::size_t>(std::ranges::find(all, ':', character) - all.begin());
        if (noise > 0) return FrameMatch::noise(noise);
        std::size_t end = 1;
        std::size_t strangers = 0;
        for (; end < longest_text && window.has(end + 1) && !ends_line(window[end]) &&
               character(window[end]) != ':';
             ++end) {
            if (hex_digit(character(window[end])) < 0 && ++strangers > 1 + end / 8)
                return FrameMatch::noise(1);
        }
        const bool is_all_digits = read_digits(window.bytes(1, end), bytes_);
        if (end < 5 || (bytes_.size() < 2 && !has_frame_)) return FrameMatch::noise(1);
        const std::size_t text_end = end;
        for (const char ending : {'\r', '\n'}) {
            if (window.has(end + 1) && character(window[end]) == ending) ++end;
        }
        const bool has_lrc = is_all_digits && bytes_.size() >= 3;
        const ByteSpan payload = ByteSpan(bytes_).first(bytes_.size() - (has_lrc ? 1 : 0));
        const bool is_standard = has_lrc && Fit(payload).as_either();
        const Direction direction = turns_.direction_of(payload, 0, window);
        // Intel HEX has the same colon and the same sum, so only the shapes of Modbus are strong evidence.
        if (has_lrc && lrc_of(bytes_) == 0)
            return FrameMatch::frame(end, Check::ok, direction, is_standard ? 40 : 0);
        const bool is_cut_off = end == text_end && !is_standard;
        return FrameMatch::frame(end, is_cut_off ? Check::truncated : Check::bad, direction,
                                 is_standard ? 20 : 0);
    }

    void accept(const FrameMatch& match, const Window& window) override {
        if (!match.is_frame) return;
        has_frame_ = has_frame_ || match.check == Check::ok;
        turns_.accept(open_ascii({window.bytes(0, match.length), match.check}, 0, bytes_).frame.bytes, 0,
                      match.direction, window.side);
    }

    void forget_order() override { turns_.forget(); }

private:
    Turns turns_;
    bool has_frame_ = false;
    mutable Bytes bytes_;  ///< only scratch space
};

void describe_lrc(const Frame& frame, Description& out) {
    if (frame.is_intact() && out.depth == Depth::summary) return;
    Bytes bytes;
    if (frame.check == Check::truncated) return flag_truncated(out, frame.bytes.size(), 0);
    if (!read_with_lrc(frame, bytes))
        return out.flag(Problem::bad_checksum, "damaged: not all characters are pairs of hex digits");
    const std::size_t first = out.fields().size();
    add_checksum(out, Region{bytes}.from(bytes.size() - 1), lrc_of(ByteSpan(bytes).first(bytes.size() - 1)));
    for (Field& field : out.fields().subspan(first)) {
        field.offset = 2 * bytes.size() - 1;
        field.length = 2;
    }
}

void wrap_ascii(const Frame& frame, Conversation conversation, Bytes& packet) {
    Bytes storage;
    wrap_as_tcp(open_ascii(frame, 0, storage).frame, conversation, packet);
}

Frame unwrap_ascii(const UpperPdu& packet, Conversation& /*conversation*/, Bytes& storage) {
    Frame frame = unwrap_payload(packet);
    if (frame.bytes.empty()) return frame;
    std::string text = ":";
    for (const std::uint8_t byte : frame.bytes) text += fmt::format("{:02X}", byte);
    text += fmt::format("{:02X}\r\n", lrc_of(frame.bytes));
    storage.assign(text.begin(), text.end());
    frame.bytes = storage;
    return frame;
}

TimeLimits ascii_limits(const std::optional<LineSettings>& /*line*/) {
    return {.pause_in_frame = std::chrono::seconds(1)};
}

}  // namespace

constinit const Framing ascii{
    .name = "ascii",
    .title = "Modbus ASCII",
    .protocol = &protocol,
    .is_text = true,
    .shortest_time_out = shortest_time_out,
    .limits = ascii_limits,
    .make_framer = []() -> std::unique_ptr<Framer> { return std::make_unique<AsciiFramer>(); },
    .open = open_ascii,
    .describe_end = describe_lrc,
    .wrap = wrap_ascii,
    .unwrap = unwrap_ascii,
};

}  // namespace bustap::modbus
