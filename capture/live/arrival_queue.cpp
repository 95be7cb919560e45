#include "capture/live/arrival_queue.hpp"

#include <algorithm>

namespace bustap {

void ArrivalQueue::push(Input input) {
    const ByteSpan* const payload = payload_of(input);
    Bytes bytes;
    if (payload != nullptr) append(bytes, *payload);
    {
        const std::scoped_lock lock(mutex_);
        // After an overflow, wait until half the queue is free, so that one gap results and not thousands.
        const bool overflowing = !arrivals_.empty() && arrivals_.back().is_overflow;
        if (payload != nullptr && used_ + cost(bytes.size()) > (overflowing ? capacity_ / 2 : capacity_)) {
            const auto* const chunk = std::get_if<Chunk>(&input);
            count_as_lost(chunk != nullptr ? chunk->start : std::get<CanFrame>(input).time, bytes.size());
        } else {
            used_ += cost(bytes.size());
            arrivals_.push_back(
                {.input = std::move(input), .bytes = std::move(bytes), .channel = pushed_channel_});
        }
    }
    arrived_.notify_one();
}

void ArrivalQueue::count_as_lost(Timestamp time, std::size_t size) {
    auto gap = std::find_if(arrivals_.rbegin(), arrivals_.rend(), [this](const Arrival& arrival) {
        return !arrival.is_overflow || arrival.channel == pushed_channel_;
    });
    if (gap == arrivals_.rend() || !gap->is_overflow) {
        CaptureEvent event{.time = time, .text = "the screen or the disk did not keep up", .lost_bytes = 0};
        arrivals_.push_back({.input = std::move(event), .is_overflow = true, .channel = pushed_channel_});
        used_ += cost(0);
        gap = arrivals_.rbegin();
    }
    auto& lost_bytes = std::get<CaptureEvent>(gap->input).lost_bytes;
    lost_bytes = lost_bytes.value_or(0) + size;
}

std::optional<Input> ArrivalQueue::pop(Duration patience) {
    std::unique_lock lock(mutex_);
    if (!arrived_.wait_for(lock, patience, [this] { return !arrivals_.empty(); })) return std::nullopt;
    if (const auto& channel = arrivals_.front().channel; channel && channel != popped_channel_)
        return *(popped_channel_ = channel);
    Arrival arrival = std::move(arrivals_.front());
    arrivals_.pop_front();
    used_ -= cost(arrival.bytes.size());
    lock.unlock();

    popped_bytes_ = std::move(arrival.bytes);
    if (ByteSpan* const payload = payload_of(arrival.input)) *payload = popped_bytes_;
    return std::move(arrival.input);
}

}  // namespace bustap
