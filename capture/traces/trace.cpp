#include "capture/traces/trace.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace bustap {

void Trace::add_bytes(ByteSpan bytes, Timestamp time, std::uint64_t repeats) {
    if (bytes.empty() || repeats == 0) return;
    has_traffic_ = true;
    items_.push_back({Chunk{.start = time, .end = time}, {bytes.begin(), bytes.end()}, repeats});
}

void Trace::add_bytes_from(Side side, ByteSpan bytes, Timestamp time) {
    if (bytes.empty()) return;
    add_bytes(bytes, time);
    std::get<Chunk>(items_.back().input).side = side;
}

void Trace::add_byte(std::uint8_t byte, Timestamp time, bool line_error) {
    add_bytes(std::array{byte}, time);
    std::get<Chunk>(items_.back().input).line_error = line_error;
}

void Trace::add_frame(const CanFrame& frame, Timestamp time) {
    has_traffic_ = true;
    items_.push_back(
        {CanFrame{.header = frame.header, .time = time}, {frame.data.begin(), frame.data.end()}});
}

void Trace::add_gap(Timestamp time, std::optional<std::uint64_t> lost_bytes, std::string_view text) {
    add_notice(text, text);
    items_.push_back({CaptureEvent{
        .time = time, .text = fmt::format("line {}: {}", line_number, text), .lost_bytes = lost_bytes}});
}

void Trace::add_notice(std::string_view topic, std::string_view text) {
    if (std::ranges::find(topics_, topic) != topics_.end()) return;
    topics_.emplace_back(topic);
    items_.push_back({Notice{line_number == 0 ? std::string(text) : mistake("{}", text).what()}});
}

bool Trace::turn_to(std::string_view channel) {
    if (channel != channel_) {
        channel_ = channel;
        channel_is_chosen_ = is_chosen(options.channels, channel);
        has_traffic_ = has_traffic_ || !channel_is_chosen_;
        items_.push_back({OnChannel{printable(channel), info}});
    }
    return channel_is_chosen_;
}

std::optional<Input> Trace::take() {
    if (items_.empty()) return std::nullopt;
    Item& item = items_.front();
    Input input = item.input;
    taken_.swap(item.bytes);
    if (--item.repeats == 0) {
        items_.pop_front();
    } else {
        item.bytes = taken_;
    }
    if (ByteSpan* const payload = payload_of(input)) *payload = taken_;
    return input;
}

bool any_line_has(Head head, std::string_view text) {
    return std::ranges::any_of(head, [&](const std::string& line) { return contains(to_lower(line), text); });
}

}  // namespace bustap
