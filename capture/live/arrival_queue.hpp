#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>

#include "capture/source.hpp"

namespace bustap {

/// Carries input from the threads that read and stamp to the one that decodes, shows and saves.
/// Adding never waits: when the queue is full, bytes are counted and a gap takes their place.
class ArrivalQueue {
public:
    static constexpr std::size_t default_capacity = 64U << 20U;

    explicit ArrivalQueue(std::size_t capacity = default_capacity) : capacity_(capacity) {}

    /// What is pushed from now on belongs to this channel. Only for a source that has several.
    void turn_to(const std::shared_ptr<const OnChannel>& channel) { pushed_channel_ = channel; }

    /// Copies the bytes of a chunk or a CAN frame.
    void push(Input input);

    /// The oldest input, valid until the next call, or nothing if none came in time.
    std::optional<Input> pop(Duration patience);

private:
    struct Arrival {
        Input input;
        Bytes bytes;
        bool is_overflow = false;
        std::shared_ptr<const OnChannel> channel;
    };

    static std::size_t cost(std::size_t size) { return sizeof(Arrival) + size; }
    void count_as_lost(Timestamp time, std::size_t size);

    const std::size_t capacity_;
    std::mutex mutex_;
    std::condition_variable arrived_;
    std::deque<Arrival> arrivals_;
    std::size_t used_ = 0;
    Bytes popped_bytes_;
    std::shared_ptr<const OnChannel> pushed_channel_;
    std::shared_ptr<const OnChannel> popped_channel_;
};

}  // namespace bustap
