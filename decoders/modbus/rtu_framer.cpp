// The standard ends a frame by a pause, which no USB adapter preserves. So a frame is found by the length
// that its function prescribes and by its CRC; the open request says which of two readings is meant.

#include "decoders/modbus/rtu_framer.hpp"

#include <algorithm>

#include "decoders/modbus/expectation.hpp"

namespace bustap::modbus {
namespace {

using namespace std::chrono_literals;

constexpr int standard_evidence = 20;

// The costly searches are made only this far into a stretch of noise.
constexpr std::size_t search_reach = 300;

// In a long stretch of noise, lucky frames would make every header familiar, and so a frame of everything.
constexpr std::size_t bytes_until_forgotten = 2048;

class ModbusFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        if (!window.has(2)) return FrameMatch::noise(1);
        const Header header{window[0], window[1]};
        if (const auto match = standard_frame(window, header)) return *match;
        if (expectation_.noise >= search_reach && !expectation_.is_familiar(header))
            return FrameMatch::noise(hopeless_bytes(window.all()));
        if (const auto match = find_irregular_frame(window, expectation_)) return *match;
        return find_damaged_frame(window, expectation_).value_or(FrameMatch::noise(1));
    }

    void accept(const FrameMatch& match, const Window& window) override {
        forget_if_due(match);
        if (!match.is_frame) {
            expectation_.noise = std::min(expectation_.noise + match.length, search_reach);
            return;
        }
        const ByteSpan frame = window.bytes(0, match.length);
        const bool is_intact = match.check == Check::ok;
        if (is_intact) {
            expectation_.units[frame[0]] = true;
            expectation_.functions[frame[1] & 0x7FU] = true;
            expectation_.has_turnaround_noise = expectation_.noise > 0;
        }
        expectation_.noise = 0;
        const bool is_retry = expectation_.is_open && std::ranges::equal(frame, expectation_.request) &&
                              !is_answered_by_copy(frame[1]);
        if (is_retry && window.idle_before >= quickest_retry) retry_interval_ = window.idle_before;
        if (match.direction == Direction::request) return open(frame, is_intact, window.side);
        if (expectation_.is_open && is_intact) {
            if (expectation_.is_from_asking_side(window)) expectation_.trusts_sides = false;
            // What passes for the answer to a write may be its retry.
            if (!is_answered_by_copy(frame[1]))
                slowest_reply_ = std::max(slowest_reply_, window.idle_before.value_or(0s));
        }
        expectation_.is_open = false;
    }

    void restart() override { expectation_.noise = 0; }

    void forget_order() override { expectation_.is_open = false; }

private:
    std::optional<FrameMatch> standard_frame(Window& window, const Header& header) const {
        const bool is_awaited = expectation_.awaits(header, window);
        if (!has_rules(header.plain_function()) &&
            !(header.is_exception() && expectation_.functions[header.plain_function()]))
            return std::nullopt;
        const auto as = [&](Direction direction, const Shape& shape) {
            return is_valid(window, header, shape.end)
                       ? std::optional(FrameMatch::frame(shape.end, Check::ok, direction, standard_evidence))
                       : std::nullopt;
        };
        if (is_answered_by_copy(header.function)) {
            const Shape shape = request_shape(window, header);
            auto match = as(Direction::request, shape);
            if (match && is_awaited && is_copied_reply(window, shape.end))
                match->direction = Direction::response;
            return match;
        }
        if (is_awaited && (expectation_.is_from_other_side(window) || !repeats_request(window))) {
            const Shape shape = response_shape(window, header);
            const bool fits = header.is_exception() || expectation_.reply_length == 0 ||
                              expectation_.reply_length == shape.end;
            if (const auto match = fits ? as(Direction::response, shape) : std::nullopt) return match;
        }
        // Some frames are valid both ways. With nothing awaited, it is a request unless that makes no sense.
        const Shape request = request_shape(window, header);
        if (const auto match = request.is_plausible ? as(Direction::request, request) : std::nullopt)
            return match;
        const Shape response = response_shape(window, header);
        if (const auto match = response.is_plausible ? as(Direction::response, response) : std::nullopt)
            return match;
        return request.is_plausible || request.end > 8 ? std::nullopt : as(Direction::request, request);
    }

    bool repeats_request(Window& window) const {
        const Bytes& request = expectation_.request;
        std::size_t same = 0;
        while (same < request.size() && window.has(same + 1) && window[same] == request[same]) ++same;
        return same > 0 && same == request.size();
    }

    bool is_copied_reply(Window& window, std::size_t length) const {
        const Bytes& request = expectation_.request;
        if (expectation_.unit == broadcast) return false;
        if (expectation_.is_from_other_side(window)) return true;
        const Duration time_out =
            retry_interval_ ? *retry_interval_ * 3 / 4 : std::max(usual_time_out, 2 * slowest_reply_);
        if (window.idle_before.value_or(0s) > time_out) return false;
        // After a damaged request this is its reply, or else its retry, and then the reply is still to come.
        if (request.empty())
            return !window.has(2 * length) ||
                   !std::ranges::equal(window.bytes(0, length), window.bytes(length, 2 * length));

        // A diagnostic's reply repeats the sub-function, and may bring a counter.
        return window[1] == diagnostics ? std::ranges::equal(window.bytes(2, 4), slice(request, 2, 2))
                                        : repeats_request(window);
    }

    /// The bytes, from the first on, with which no frame can begin so far into noise.
    std::size_t hopeless_bytes(ByteSpan bytes) const {
        std::size_t count = 1;
        for (; count + 1 < bytes.size(); ++count) {
            const auto function = static_cast<std::uint8_t>(bytes[count + 1] & 0x7FU);
            if (has_rules(function) || expectation_.functions[function]) break;
        }
        return count;
    }

    void forget_if_due(const FrameMatch& match) {
        since_intact_ = match.is_frame && match.check == Check::ok ? 0 : since_intact_ + match.length;
        if (since_intact_ < bytes_until_forgotten) return;
        since_intact_ = 0;
        expectation_.units.reset();
        expectation_.functions.reset();
    }

    void open(ByteSpan frame, bool is_intact, Side side) {
        expectation_.is_open = true;
        expectation_.unit = frame[0];
        expectation_.function = frame[1];
        expectation_.side = side;
        expectation_.request.assign(frame.begin(), is_intact ? frame.end() : frame.begin());
        expectation_.reply_length = is_intact ? reply_length_for(frame) : 0;
    }

    Expectation expectation_;
    std::size_t since_intact_ = 0;  ///< bytes
    Duration slowest_reply_{};
    std::optional<Duration> retry_interval_;  ///< the master's, once it has repeated a read
};

}  // namespace

std::unique_ptr<Framer> make_rtu_framer() {
    return std::make_unique<ModbusFramer>();
}

}  // namespace bustap::modbus
