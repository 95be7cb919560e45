#pragma once

#include <algorithm>
#include <ctime>

#include "base/time.hpp"

namespace bustap {

/// The date and time, kept steady from its creation on: a step of the system clock must not show as a
/// latency.
class LiveClock {
public:
    Timestamp now() const { return boot_ + since_boot(); }

    /// A recent time that the kernel has read from the system clock.
    Timestamp from_system_time(const timespec& time) const {
        const Timestamp before = now();
        const Timestamp system = std::chrono::system_clock::now();
        const Timestamp after = now();
        // The two clocks differ only after a step. Less than that is the time that reading them takes.
        const bool has_stepped = system < before - least_step || system > after + least_step;
        return std::min(after, Timestamp(to_duration(time)) + (has_stepped ? after - system : Duration{}));
    }

private:
    static constexpr Duration least_step = std::chrono::milliseconds(1);

    static Duration to_duration(const timespec& time) {
        return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec);
    }

    static Duration since_boot() {
        timespec time{};
        ::clock_gettime(CLOCK_BOOTTIME, &time);  // unlike the monotonic clock, it runs while a laptop sleeps
        return to_duration(time);
    }

    Timestamp boot_ = std::chrono::system_clock::now() - since_boot();
};

}  // namespace bustap
