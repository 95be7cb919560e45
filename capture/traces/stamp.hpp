#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

#include "base/time.hpp"

namespace bustap {

/// A time as a log writes it.
struct Stamp {
    std::size_t begin = 0;  ///< in its line
    std::size_t end = 0;

    std::optional<std::array<int, 3>> date;  ///< in the order in which it is written
    char date_separator = 0;
    bool twelve_hours = false;
    bool is_time_of_day = true;  ///< or else a number of seconds
    bool has_plus = false;
    bool names_unit = false;
    Duration time{};  ///< without the fraction
    Duration fraction{};
    int fraction_digits = 0;
    std::optional<Duration> utc_offset;
};

/// A time of day with or without a date, near the start of the line, or anywhere if it has a date or
/// milliseconds; or seconds with a fraction, at its very start.
std::optional<Stamp> find_stamp(std::string_view line);

/// From 1, for a name in English or German, or its first three letters or more.
std::optional<int> month_named(std::string_view word);

/// Seconds, exact to the nanosecond, with a point or a comma, a sign or an exponent.
std::optional<Duration> parse_seconds(std::string_view text);

/// The moment at which this machine's time zone shows that date and time.
Timestamp from_local_time(Timestamp as_if_utc);

/// The place and length of a date with a year of four digits.
std::optional<std::pair<std::size_t, std::size_t>> find_date(std::string_view line);

}  // namespace bustap
