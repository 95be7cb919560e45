// | unit | function | data |
// Programs log a frame so before they add its checksum, or after they have checked it. With nothing to check,
// a frame counts only where the standard's lengths lead from one to the next.

#include <algorithm>
#include <array>
#include <functional>

#include "decoders/modbus/framings.hpp"
#include "decoders/modbus/modbus.hpp"
#include "decoders/modbus/shapes.hpp"
#include "decoders/modbus/turns.hpp"

namespace bustap::modbus {
namespace {

/// Where a request and where a reply would end that begins at `start`; 0 for one that cannot.
std::array<std::size_t, 2> possible_ends(Window& window, std::size_t start) {
    constexpr std::uint8_t last_unit = 247;
    if (!window.has(start + 2) || window[start] > last_unit || !has_rules(window[start + 1] & 0x7FU))
        return {};
    const Header header{window[start], window[start + 1], start + 2, 0};
    const auto end_of = [&](const Shape& shape) {
        return shape.is_plausible && window.has(shape.end) ? shape.end : 0;
    };
    return {end_of(request_shape(window, header)), end_of(response_shape(window, header))};
}

bool leads_on(Window& window, std::size_t end) {
    return end != 0 && (window.ends_at(end) || possible_ends(window, end) != std::array<std::size_t, 2>{});
}

class BareFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        const auto [as_request, as_response] = possible_ends(window, 0);
        const ByteSpan reply = window.bytes(0, as_response);
        const ByteSpan request = turns_.request_for(reply, 0);
        const bool is_repeat = !request.empty() && std::ranges::equal(window.bytes(0, as_request), request) &&
                               !is_answered_by_copy(request[1]);
        if (!request.empty() && !is_repeat && is_as_long_as_due(reply, request))
            return frame_up_to(as_response, window, leads_on(window, as_response) ? 24 : 0);
        for (const std::size_t end : {as_request, as_response}) {
            if (leads_on(window, end))
                return frame_up_to(end, window, end == as_request && end >= 6 ? 12 : 0);
        }
        return FrameMatch::noise(1);
    }

    void accept(const FrameMatch& match, const Window& window) override {
        is_in_step_ = match.is_frame;
        if (match.is_frame) turns_.accept(window.bytes(0, match.length), 0, match.direction, window.side);
    }

    void restart() override { is_in_step_ = true; }
    void forget_order() override { turns_.forget(); }

private:
    static bool is_as_long_as_due(ByteSpan reply, ByteSpan request) {
        if ((reply[1] & exception_bit) != 0) return true;
        const std::size_t due =
            is_answered_by_copy(request[1]) ? request.size() + crc_size : reply_length_for(request);
        return due == 0 || due == reply.size() + crc_size;
    }

    FrameMatch frame_up_to(std::size_t end, Window& window, int evidence) const {
        const ByteSpan frame = window.bytes(0, end);
        const bool is_one_byte_repeated =
            std::ranges::adjacent_find(frame, std::not_equal_to()) == frame.end();
        return FrameMatch::frame(end, Check::absent, turns_.direction_of(frame, 0, window),
                                 is_in_step_ && !is_one_byte_repeated ? evidence : 0);
    }

    Turns turns_;
    bool is_in_step_ = true;
};

Frame unwrap_bare(const UpperPdu& packet, Conversation& /*conversation*/, Bytes& /*storage*/) {
    Frame frame = unwrap_payload(packet);
    frame.check = Check::absent;
    return frame;
}

}  // namespace

constinit const Framing bare{
    .name = "bare",
    .title = "Modbus without checksums",
    .protocol = &protocol,
    .is_only_logged = true,
    .make_framer = []() -> std::unique_ptr<Framer> { return std::make_unique<BareFramer>(); },
    .wrap = wrap_as_tcp,
    .unwrap = unwrap_bare,
};

}  // namespace bustap::modbus
