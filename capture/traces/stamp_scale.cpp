#include "capture/traces/stamp_scale.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

Duration seconds_in(const Stamp& stamp) {
    return stamp.is_time_of_day ? 0s : stamp.time + stamp.fraction;
}

/// From a column's title, such as "Time [ms]" or "timestamp_us".
int unit_digits_in(std::span<const LogLine> head) {
    constexpr std::array<std::pair<std::string_view, int>, 5> units{
        {{"ms", 3}, {"msec", 3}, {"us", 6}, {"µs", 6}, {"ns", 9}}};
    for (const LogLine& line : head) {
        if (line.stamp && !line.bytes.empty()) break;
        const auto words = split(line.label, " \t,;\"[]()_/");
        if (words.size() < 2 ||
            (words[0] != "time" && words[0] != "timestamp" && words[0] != "t" && words[0] != "zeit"))
            continue;
        const auto* const unit =
            std::ranges::find(units, words[1], [](const auto& entry) { return entry.first; });
        if (unit != units.end()) return unit->second;
    }
    return 0;
}

/// "+0.250" may count from the start or from the line before. A clock neither goes back nor stands still.
bool are_steps(std::span<const Stamp> stamps) {
    if (stamps.size() < 3 || !std::ranges::all_of(stamps, &Stamp::has_plus)) return false;
    return !std::ranges::is_sorted(stamps, {}, seconds_in) ||
           seconds_in(stamps[1]) == seconds_in(stamps.back());
}

}  // namespace

StampScale::StampScale(std::vector<Stamp> samples, std::span<const LogLine> head, const Dialect& dialect,
                       Trace& trace)
    : trace_(trace),
      samples_(std::move(samples)),
      unit_digits_(unit_digits_in(head)),
      are_steps_(are_steps(samples_)) {
    // socat 1.7.4 prints microseconds with nine digits.
    misprints_microseconds_ =
        dialect.misprints_microseconds && std::ranges::all_of(samples_, [](const Stamp& stamp) {
            return stamp.fraction_digits == 9 && stamp.fraction < 1ms;
        });
    for (Stamp& sample : samples_) sample = in_seconds(sample);
    if (are_steps_) {
        trace.add_notice("times", "the times are read as steps from the line before");
    } else if (!std::ranges::is_sorted(samples_, {}, seconds_in) ||
               (dialect.may_print_durations && !samples_.empty() && !samples_[0].is_time_of_day)) {
        trace.add_notice(
            "times",
            "the numbers before the bytes are durations or steps and no clock, so they are left out");
        samples_.clear();
    }
}

Stamp StampScale::corrected(Stamp stamp) {
    if (misprints_microseconds_ && stamp.fraction >= 1ms)
        throw trace_.mistake(
            "this time has nanoseconds, and those before it microseconds. Split the file here.");
    if (misprints_microseconds_) stamp.fraction *= 1000;
    stamp = in_seconds(stamp);
    if (!are_steps_ || !stamp.has_plus) return stamp;
    constexpr Duration longest = std::chrono::years(100);  // so that the sum cannot overflow
    stamp.time = elapsed_ = std::min(elapsed_ + seconds_in(stamp), longest);
    stamp.fraction = {};
    return stamp;
}

Stamp StampScale::in_seconds(Stamp stamp) const {
    if (stamp.is_time_of_day || stamp.names_unit) return stamp;
    for (int digit = 0; digit < unit_digits_; ++digit) {
        stamp.time /= 10;
        stamp.fraction /= 10;
    }
    stamp.fraction_digits += unit_digits_;
    return stamp;
}

}  // namespace bustap
