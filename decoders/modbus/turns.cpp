#include "decoders/modbus/turns.hpp"

#include <algorithm>

#include "decoders/modbus/shapes.hpp"

namespace bustap::modbus {
namespace {

constexpr std::size_t most_open = 256;

}  // namespace

Fit::Fit(ByteSpan payload) {
    if (payload.size() < 2) return;
    Window window(payload, true);
    const Header header{payload[0], payload[1], 2, 0};
    const auto fits = [&](const Shape& shape) { return shape.is_plausible && shape.end == payload.size(); };
    as_request = fits(request_shape(window, header));
    as_response = fits(response_shape(window, header));
}

const Turns::Request* Turns::find(ByteSpan payload, std::uint16_t transaction) const {
    const auto request = std::ranges::find(open_, transaction, &Request::transaction);
    const bool matches = request != open_.end() && payload.size() >= 2 &&
                         may_answer(payload[0], request->payload[0]) &&
                         (payload[1] & 0x7FU) == request->payload[1];
    return matches ? &*request : nullptr;
}

ByteSpan Turns::request_for(ByteSpan payload, std::uint16_t transaction) const {
    const Request* const request = find(payload, transaction);
    return request != nullptr ? ByteSpan(request->payload) : ByteSpan();
}

Direction Turns::direction_of(ByteSpan payload, std::uint16_t transaction, const Window& window) const {
    const auto reply_if = [](bool condition) { return condition ? Direction::response : Direction::request; };
    if (payload.size() < 2) return Direction::unknown;
    const Fit fit(payload);
    if ((payload[1] & exception_bit) != 0 || fit.as_request != fit.as_response)
        return reply_if(!fit.as_request);

    const Side asking = asking_side_ == Side::unknown && window.master_sends ? Side::sent : asking_side_;
    if (asking != Side::unknown && window.side != Side::unknown) return reply_if(window.side != asking);
    const Request* const request = find(payload, transaction);
    if (request == nullptr) return Direction::request;
    if (window.side != Side::unknown && window.side == opposite(request->side)) return Direction::response;
    const bool is_copy = std::ranges::equal(payload, request->payload);
    if (!is_answered_by_copy(payload[1])) return reply_if(!is_copy);
    const bool is_in_time = window.idle_before.value_or(Duration{}) <= usual_time_out;
    return reply_if(is_in_time && request->payload[0] != broadcast && (is_copy || payload[1] == diagnostics));
}

void Turns::accept(ByteSpan payload, std::uint16_t transaction, Direction direction, Side side) {
    const Request* const request = direction == Direction::response ? find(payload, transaction) : nullptr;
    if (request != nullptr && !Fit(payload).as_request)
        asking_side_ = side == opposite(request->side) ? request->side : Side::unknown;
    std::erase_if(open_, [&](const Request& earlier) { return earlier.transaction == transaction; });
    if (direction != Direction::request || payload.size() < 2) return;
    if (open_.size() == most_open) open_.pop_front();
    open_.push_back({transaction, side, {payload.begin(), payload.end()}});
}

}  // namespace bustap::modbus
