#include "base/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <ctime>

namespace bustap {
namespace {

using namespace std::chrono_literals;

void append_scaled(std::string& out, std::uint64_t number, int decimals) {
    // Behind enough zeros for any fraction, and before room for the point.
    constexpr std::size_t zeros = 10;
    std::array<char, zeros + 21> digits{};
    std::fill_n(digits.begin(), zeros, '0');
    char* const end = std::to_chars(digits.begin() + zeros, digits.end() - 1, number).ptr;
    char* const point = end - decimals;
    std::copy_backward(point, end, end + 1);
    *point = '.';
    out += std::string_view(std::min(digits.begin() + zeros, point - 1), decimals > 0 ? end + 1 : end);
}

std::string local_time(Timestamp time, bool with_date) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
    const std::time_t since_1970 = std::chrono::system_clock::to_time_t(seconds);
    std::tm parts{};
    ::localtime_r(&since_1970, &parts);
    const std::string date =
        with_date ? fmt::format("{}-{:02}-{:02} ", 1900 + parts.tm_year, 1 + parts.tm_mon, parts.tm_mday)
                  : "";
    return fmt::format("{}{:02}:{:02}:{:02}.{:03}", date, parts.tm_hour, parts.tm_min, parts.tm_sec,
                       (time - seconds) / 1ms);
}

}  // namespace

std::string ordinal(unsigned number) {
    constexpr std::array<std::string_view, 4> endings{"th", "st", "nd", "rd"};
    const bool regular = number % 10 > 3 || number % 100 / 10 == 1;
    return fmt::format("{}{}", number, endings.at(regular ? 0 : number % 10));
}

std::string duration_text(Duration duration, Duration resolution) {
    if (duration < resolution) return "<" + duration_text(resolution);
    const auto seconds = duration / 1s;
    if (duration >= 1h) return fmt::format("{} h {} min", seconds / 3600, seconds / 60 % 60);
    if (duration >= 100s) return fmt::format("{} min {} s", seconds / 60, seconds % 60);
    const Duration unit = duration >= 1s ? 1s : 1ms;
    int decimals = 0;
    Duration step = unit;
    for (; decimals < 3 && duration < 100 * step && duration % step != 0ns && step > resolution; step /= 10)
        ++decimals;
    std::string text;
    append_scaled(text, static_cast<std::uint64_t>((std::max(duration, 0ns) + step / 2) / step), decimals);
    return text += unit == 1s ? " s" : " ms";
}

std::string percent_text(double share) {
    // What is rare must not look like nothing.
    const int decimals =
        share > 0 && share < 0.1
            ? static_cast<int>(std::min(9.0, std::max(1.0, -std::floor(std::log10(100 * share)))))
            : 0;
    return fmt::format("{:.{}f} %", 100 * share, decimals);
}

void append_seconds(std::string& out, Duration duration, int decimals) {
    if (duration < 0ns) out += '-';
    const auto count = static_cast<std::uint64_t>(std::chrono::abs(duration).count());
    std::uint64_t step = 1;
    for (int dropped = decimals; dropped < 9; ++dropped) step *= 10;
    append_scaled(out, count / step, decimals);
}

std::string moment_text(Timestamp time, Clock clock) {
    if (clock == Clock::calendar) return local_time(time, true);
    std::string text;
    append_seconds(text, time.time_since_epoch(), 3);
    return text + " s";
}

void append_time(std::string& out, Timestamp time, TimeStyle style, Clock clock, Timestamp first,
                 Timestamp previous) {
    if (style == TimeStyle::absolute && clock == Clock::calendar) {
        out += local_time(time, false);
    } else if (style == TimeStyle::absolute) {
        append_seconds(out, time.time_since_epoch(), 3);
    } else {
        append_seconds(out, time - (style == TimeStyle::delta ? previous : first),
                       style == TimeStyle::delta ? 4 : 3);
    }
}

}  // namespace bustap
