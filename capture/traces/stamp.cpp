#include "capture/traces/stamp.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <string>

#include "base/bytes.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t latest_start = 64;
constexpr std::size_t longest_stamp = 40;
constexpr double most_seconds = 4e9;

class Cursor {
public:
    Cursor(std::string_view text, std::size_t start) : at(start), text_(text) {}

    char peek(std::size_t ahead = 0) const { return at + ahead < text_.size() ? text_[at + ahead] : '\0'; }
    std::size_t digits(std::size_t ahead = 0) const {
        std::size_t count = 0;
        while (is_digit(peek(ahead + count))) ++count;
        return count;
    }

    bool take(std::string_view any_of) {
        const bool found = peek() != '\0' && any_of.find(peek()) != std::string_view::npos;
        if (found) ++at;
        return found;
    }

    /// A whole run of digits, if it is of such a length; otherwise -1.
    int number(std::size_t least, std::size_t most) {
        const std::size_t count = digits();
        if (count < least || count > most) return -1;
        at += count;
        return parse_number<int>(text_.substr(at - count, count)).value_or(-1);
    }

    /// The number of the month that a word names, in English or German; otherwise -1.
    int month() {
        std::size_t size = 0;
        while (is_word_character(peek(size)) && !is_digit(peek(size))) ++size;
        const auto number = size >= 3 && size <= 9 ? month_named(text_.substr(at, size)) : std::nullopt;
        if (number) at += size;
        return number.value_or(-1);
    }

    /// The digits after a point.
    void fraction(Stamp& stamp) {
        Duration step = 100ms;
        for (; is_digit(peek()); ++at, step /= 10) {
            stamp.fraction += (peek() - '0') * step;
            ++stamp.fraction_digits;
        }
    }

    std::size_t at;

private:
    std::string_view text_;
};

/// "14 Mar 2026", "14-Mar-2026" or "March 14, 2026".
bool take_date_in_words(Cursor& cursor, Stamp& stamp) {
    Cursor trial = cursor;
    const auto separated = [&trial](int part) {
        while (trial.take(" -/.,")) {
        }
        return part;
    };
    int day = is_digit(trial.peek()) ? separated(trial.number(1, 2)) : 0;
    const int month = day >= 0 ? separated(trial.month()) : -1;
    if (month < 0) return false;
    if (day == 0) day = separated(trial.number(1, 2));
    const int year = trial.number(4, 4);
    if (day < 1 || year < 1900) return false;
    stamp.date = {year, month, day};
    cursor = trial;
    return true;
}

bool take_date(Cursor& cursor, Stamp& stamp, bool needs_century) {
    if (!needs_century && take_date_in_words(cursor, stamp)) return true;
    Cursor trial = cursor;
    const int first = trial.number(1, 4);
    const char separator = trial.peek();
    if (first < 0 || !trial.take("-/.")) return false;
    const int second = trial.number(1, 2);
    const int third = second >= 1 && second <= 31 && trial.take({&separator, 1}) ? trial.number(1, 4) : -1;
    if (third < 0 || (first > 31 && third > 31) || (needs_century && first < 1900 && third < 1900))
        return false;
    stamp.date = {first, second, third};
    stamp.date_separator = separator;
    cursor = trial;
    return true;
}

void take_zone(Cursor& cursor, Stamp& stamp) {
    Cursor trial = cursor;
    const int sign = trial.peek() == '-' ? -1 : 1;
    if (!is_word_character(trial.peek(1)) && trial.take("Zz")) {
        stamp.utc_offset = 0s;
    } else if (trial.take("+-") && (trial.digits() == 4 || (trial.digits() == 2 && trial.peek(2) == ':' &&
                                                            trial.digits(3) == 2 && trial.peek(5) != ':'))) {
        int hhmm = trial.number(2, 4);
        if (trial.take(":")) hhmm = 100 * hhmm + trial.number(2, 2);
        stamp.utc_offset = sign * (hhmm / 100 * 1h + hhmm % 100 * 1min);
    }
    if (stamp.utc_offset) cursor = trial;
}

bool take_time_of_day(Cursor& cursor, Stamp& stamp) {
    int hours = cursor.number(1, 2);
    const int minutes = hours >= 0 && cursor.take(":") ? cursor.number(2, 2) : -1;
    // interceptty puts a blank before the seconds.
    const bool has_seconds =
        cursor.peek() == ':' || (cursor.peek() == ' ' && cursor.digits(1) == 2 && cursor.peek(3) == '.');
    const int seconds = minutes >= 0 && has_seconds && cursor.take(": ") ? cursor.number(2, 2) : -1;
    if (seconds < 0 || hours > 23 || minutes > 59 || seconds > 60) return false;
    // After a comma or a colon, two digits are more likely a byte.
    if (cursor.digits(1) >= (cursor.peek() == '.' ? 1U : 3U) && cursor.take(".,:")) cursor.fraction(stamp);
    if (cursor.peek() == ':' && hex_digit(cursor.peek(1)) >= 0 && stamp.fraction_digits == 0) return false;

    const std::size_t blank = cursor.peek() == ' ' ? 1 : 0;
    const std::string half = to_lower(std::string{cursor.peek(blank), cursor.peek(blank + 1)});
    stamp.twelve_hours = (half == "am" || half == "pm") && !is_word_character(cursor.peek(blank + 2));
    if (stamp.twelve_hours) {
        hours = hours % 12 + (half == "pm" ? 12 : 0);
        cursor.at += blank + 2;
    }
    stamp.time = hours * 1h + minutes * 1min + seconds * 1s;
    if (stamp.date) take_zone(cursor, stamp);
    return true;
}

std::optional<Stamp> clock_stamp_at(std::string_view line, std::size_t start) {
    Stamp stamp{.begin = start};
    Cursor cursor(line, start);
    if (take_date(cursor, stamp, false)) {
        while (cursor.take(" \tTt,;_-")) {
        }
    }
    if (!take_time_of_day(cursor, stamp)) return std::nullopt;
    stamp.end = cursor.at;
    // "01:03:04" with nothing after it is three bytes.
    const bool is_sure = stamp.date || stamp.fraction_digits > 0 || !trim(line.substr(stamp.end)).empty();
    return is_sure ? std::optional(stamp) : std::nullopt;
}

std::optional<Stamp> seconds_stamp(std::string_view line) {
    Cursor cursor(line, std::min(line.find_first_not_of(" \t[(\"+"), line.size()));
    Stamp stamp{.begin = cursor.at, .is_time_of_day = false};
    const std::size_t whole = cursor.digits();
    const auto number = parse_number<std::uint32_t>(line.substr(cursor.at, whole));
    if (!number) return std::nullopt;
    cursor.at += whole;
    // Where semicolons part the cells, a comma is no separator of bytes.
    const bool is_surely_point = cursor.peek() == '.' || cursor.peek(1 + cursor.digits(1)) == ';';
    if (cursor.digits(1) >= (is_surely_point ? 1U : 3U) && cursor.take(".,")) cursor.fraction(stamp);
    const std::size_t blank = cursor.peek() == ' ' ? 1 : 0;
    const bool in_milliseconds = cursor.peek(blank) == 'm' && cursor.peek(blank + 1) == 's';
    const bool goes_on_as_bytes =
        cursor.peek() == line[stamp.begin + whole - (stamp.fraction_digits > 0 ? 0 : 1)] && whole <= 3 &&
        stamp.fraction_digits <= 3;
    if (!in_milliseconds && (stamp.fraction_digits == 0 || hex_digit(cursor.peek()) >= 0 ||
                             cursor.peek() == '_' || goes_on_as_bytes))
        return std::nullopt;
    stamp.has_plus = line.substr(0, stamp.begin).ends_with('+');
    stamp.names_unit = in_milliseconds;
    stamp.time = std::chrono::seconds(*number);
    if (in_milliseconds) {
        stamp.time /= 1000;
        stamp.fraction /= 1000;
        stamp.fraction_digits += 3;
        cursor.at += blank + 2;
    }
    if (!is_word_character(cursor.peek(1))) cursor.take("s");
    stamp.end = cursor.at;
    return stamp;
}

bool starts_a_number(std::string_view line, std::size_t at) {
    return is_digit(line[at]) &&
           (at == 0 || (!is_word_character(line[at - 1]) &&
                        (line[at - 1] != ':' || at < 2 || hex_digit(line[at - 2]) < 0)));
}

/// With a fraction, a time cannot be mistaken for bytes.
std::optional<Stamp> fractional_stamp(std::string_view line) {
    for (std::size_t colon = 0; (colon = line.find(':', colon + 1)) != std::string_view::npos;) {
        const std::size_t start = line.substr(0, colon).find_last_not_of("0123456789") + 1;
        const auto stamp = starts_a_number(line, start) ? clock_stamp_at(line, start) : std::nullopt;
        if (stamp && stamp->fraction_digits >= 3) return stamp;
    }
    return std::nullopt;
}

}  // namespace

std::optional<Stamp> find_stamp(std::string_view line) {
    const std::size_t last = std::min(line.find_last_of(':', latest_start + 32), latest_start);
    for (std::size_t at = 0; at < last && at < line.size() && contains(line.substr(at, 32), ":"); ++at) {
        const bool starts_a_word = line[at] >= 'A' && (at == 0 || !is_word_character(line[at - 1]));
        if (!starts_a_number(line, at) && !starts_a_word) continue;
        if (const auto stamp = clock_stamp_at(line, at)) return stamp;
    }
    if (const auto stamp = seconds_stamp(line)) return stamp;
    if (!contains(line, ":")) return std::nullopt;
    // With its date, a time cannot be mistaken for anything else, so it may stand anywhere.
    const auto date = find_date(line);
    const auto dated = date ? clock_stamp_at(line, date->first) : std::nullopt;
    return dated ? dated : fractional_stamp(line);
}

std::optional<int> month_named(std::string_view word) {
    constexpr std::array<std::string_view, 12> months{
        "january januar", "february februar", "march märz mrz", "april",
        "may mai",        "june juni",        "july juli",      "august",
        "september",      "october oktober",  "november",       "december dezember"};
    const std::string lower = to_lower(word);
    const auto* const found = std::ranges::find_if(months, [&](std::string_view names) {
        const std::size_t place = names.find(lower);
        return lower.size() >= 3 && place != std::string_view::npos &&
               (place == 0 || names[place - 1] == ' ');
    });
    return found == months.end() ? std::nullopt : std::optional(static_cast<int>(found - months.begin()) + 1);
}

std::optional<Duration> parse_seconds(std::string_view text) {
    std::string plain(trim(text, " \t+"));
    std::ranges::replace(plain, ',', '.');
    const auto rough = parse_number<double>(plain);
    if (!rough || !(std::abs(*rough) < most_seconds)) return std::nullopt;
    if (plain.find_first_of("eE") != std::string::npos) return Duration(std::llround(*rough * 1e9));
    // A double has too few digits for nanoseconds since 1970.
    Stamp parts;
    Cursor(plain, std::min(plain.find('.'), plain.size() - 1) + 1).fraction(parts);
    const auto whole = parse_number<std::int64_t>(trim(plain.substr(0, plain.find('.')), "-")).value_or(0);
    return (plain.starts_with('-') ? -1 : 1) * (std::chrono::seconds(whole) + parts.fraction);
}

Timestamp from_local_time(Timestamp as_if_utc) {
    const std::time_t seconds = std::chrono::system_clock::to_time_t(as_if_utc);
    std::tm parts{};
    ::gmtime_r(&seconds, &parts);
    parts.tm_isdst = -1;
    return as_if_utc + std::chrono::seconds(std::mktime(&parts) - seconds);
}

std::optional<std::pair<std::size_t, std::size_t>> find_date(std::string_view line) {
    for (std::size_t at = 0; at < line.size(); ++at) {
        // Only the start and the end of a long line.
        if (at == latest_start) at = std::max(at, line.size() - longest_stamp);
        Cursor cursor(line, at);
        Stamp stamp;
        if (starts_a_number(line, at) && take_date(cursor, stamp, true)) return std::pair(at, cursor.at - at);
    }
    return std::nullopt;
}

}  // namespace bustap
