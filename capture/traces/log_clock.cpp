#include "capture/traces/log_clock.hpp"

#include <algorithm>

namespace bustap {
namespace {

using namespace std::chrono_literals;
using std::chrono::sys_days;

constexpr Duration year_2001 = 1'000'000'000s;

bool is_year_first(const std::array<int, 3>& date) {
    return date[0] > 31;
}

std::optional<sys_days> to_day(const std::array<int, 3>& date, bool day_first) {
    int year = is_year_first(date) ? date[0] : date[2];
    if (year < 100) year += year < 70 ? 2000 : 1900;
    const int month = is_year_first(date) || day_first ? date[1] : date[0];
    const int day = is_year_first(date) ? date[2] : date.at(day_first ? 0 : 1);
    const std::chrono::year_month_day whole = std::chrono::year(year) / month / day;
    return month <= 12 && day <= 31 && whole.ok() && year >= 1970 && year < 2100
               ? std::optional<sys_days>(whole)
               : std::nullopt;
}

}  // namespace

LogClock::LogClock(std::span<const Stamp> samples, Trace& trace) : trace_(trace) {
    if (samples.empty()) return;
    const Stamp& last = samples.back();
    has_dates_ = last.date.has_value();
    is_time_of_day_ = last.is_time_of_day;
    trace.info.clock = has_dates_ || last.time > year_2001 ? Clock::calendar : Clock::relative;
    // A program on a host saw the bytes, however many digits it prints.
    trace.info.resolution = 1s;
    const int digits = std::ranges::max(samples, {}, &Stamp::fraction_digits).fraction_digits;
    for (int digit = 0; digit < std::min(digits, 3); ++digit) trace.info.resolution /= 10;
    if (has_dates_) settle_order(samples);
}

void LogClock::settle_order(std::span<const Stamp> samples) {
    const auto fits = [&](bool day_first) {
        return std::ranges::all_of(
            samples, [&](const Stamp& stamp) { return !stamp.date || to_day(*stamp.date, day_first); });
    };
    const Stamp& last = samples.back();
    const std::array<int, 3> date = last.date.value_or(std::array{0, 0, 0});
    order_is_guessed_ = fits(true) && fits(false) && !is_year_first(date) && last.date_separator != '.';
    if (!fits(true) || (order_is_guessed_ && last.twelve_hours)) order_ = Order::month_first;
}

void LogClock::advance(const Stamp& stamp) {
    if (trace_.info.clock == Clock::none || stamp.is_time_of_day != is_time_of_day_) return;
    Timestamp time(stamp.time + stamp.fraction);
    if (has_dates_ && !stamp.date) return;
    if (has_dates_) {
        time += day_of(stamp).time_since_epoch();
        time -= stamp.utc_offset ? *stamp.utc_offset : local_offset(time);
    } else if (is_time_of_day_) {
        if (time + midnights_ < now_ - 12h && midnights_ < std::chrono::years(100)) ++midnights_;
        time += midnights_;
    }
    now_ = time;
}

sys_days LogClock::day_of(const Stamp& stamp) {
    const std::array<int, 3> date = stamp.date.value_or(std::array{0, 0, 0});
    if (date == last_date_) return last_day_;
    const bool day_first = order_ == Order::day_first;
    std::optional<sys_days> day = to_day(date, day_first);
    if (order_is_guessed_ && date[0] != date[1]) {
        trace_.add_notice(
            "date",
            fmt::format("{1}{0}{2}{0}{3} could have the day or the month first, and is read with the {4} "
                        "first. Times between records are right either way.",
                        stamp.date_separator, date[0], date[1], date[2], day_first ? "day" : "month"));
    }
    const bool may_be_year_first = !is_year_first(date) && date[2] <= 31;
    if (may_be_year_first && stamp.date_separator == '-' && !last_date_) {
        trace_.add_notice("date",
                          "the date could have the year first or last, and is read with the year last. Times "
                          "between records are right either way.");
    }
    if (last_date_) {
        // If the guess was wrong, midnight would look like a month or a year. The reading that moves on least
        // is the true step.
        const auto step = [&](bool order, int century) {
            const auto from = to_day({(*last_date_)[0] + century, (*last_date_)[1], (*last_date_)[2]}, order);
            const auto to = to_day({date[0] + century, date[1], date[2]}, order);
            return from && to && *to >= *from ? *to - *from : std::chrono::days::max();
        };
        std::chrono::days least = step(day_first, 0);
        if (order_is_guessed_) least = std::min(least, step(!day_first, 0));
        if (may_be_year_first && step(true, 2000) == std::chrono::days(1)) least = std::chrono::days(1);
        if (least < std::chrono::days(366)) day = last_day_ + least;
    }
    if (!day || *day > std::chrono::year(2100) / 1 / 1)
        throw trace_.mistake("this is no date between 1970 and 2099. Correct it, or remove the line.");
    last_date_ = date;
    return last_day_ = *day;
}

Duration LogClock::local_offset(Timestamp as_if_utc) {
    const Timestamp hour = std::chrono::floor<std::chrono::hours>(as_if_utc);
    if (!zone_ || zone_->first != hour) zone_.emplace(hour, hour - from_local_time(hour));
    return zone_->second;
}

}  // namespace bustap
