#pragma once

#include <chrono>
#include <cstdint>
#include <utility>

namespace bustap {

using Duration = std::chrono::nanoseconds;
using Timestamp = std::chrono::sys_time<Duration>;

/// What a source's time stamps mean.
enum class Clock : std::uint8_t {
    none,      ///< nothing: they are all zero
    relative,  ///< time since some moment that the source chose
    calendar,  ///< time since 1970
};

inline double to_seconds(Duration duration) {
    return std::chrono::duration<double>(duration).count();
}

inline double to_milliseconds(Duration duration) {
    return std::chrono::duration<double, std::milli>(duration).count();
}

inline Duration times(Duration duration, std::size_t count) {
    return duration * static_cast<Duration::rep>(count);
}

}  // namespace bustap
