#pragma once

// Numbers and times, written for people.

#include <cstdint>
#include <string>

#include "base/time.hpp"

namespace bustap {

/// "3rd"
std::string ordinal(unsigned number);

/// "12.4 ms", "1.25 s", "3 min 20 s"; "<16 ms" for a time that is shorter than the source can tell.
std::string duration_text(Duration duration, Duration resolution = {});

/// "4.2 %"
std::string percent_text(double share);

/// Seconds with `decimals` digits after the point, at most 9.
void append_seconds(std::string& out, Duration duration, int decimals);

/// "2026-12-19 01:50:58.927" in local time, or the seconds of a clock that knows no date.
std::string moment_text(Timestamp time, Clock clock);

enum class TimeStyle : std::uint8_t { relative, absolute, delta };

/// A time for a column: since `first`, of the day, or since `previous`.
void append_time(std::string& out, Timestamp time, TimeStyle style, Clock clock, Timestamp first,
                 Timestamp previous);

}  // namespace bustap
