#include "analyzer/wording.hpp"

#include <array>
#include <charconv>
#include <ctime>

#include "base/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_bytes_shown = 24;

/// Parts of a line, with a separator only between them.
class Joiner {
public:
    explicit Joiner(std::string& out) : out_(out), start_(out.size()) {}

    std::string& next(std::string_view separator) { return empty() ? out_ : out_ += separator; }
    bool empty() const { return out_.size() == start_; }

private:
    std::string& out_;
    std::size_t start_;
};

void append_label(std::string& out, std::string_view label) {
    const std::size_t start = out.size();
    out += label;
    const bool is_acronym = label.size() > 1 && (label[1] < 'a' || label[1] > 'z');
    if (!is_acronym && !label.empty() && label[0] >= 'A' && label[0] <= 'Z')
        out[start] = static_cast<char>(label[0] - 'A' + 'a');
}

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

void append_noise(std::string& out, ByteSpan bytes) {
    out += counted(bytes.size(), "byte");
    out += ':';
    for (std::size_t at = 0; at < std::min(bytes.size(), most_bytes_shown); ++at)
        out.append(" ").append(to_hex(bytes.subspan(at, 1)));
    if (bytes.size() > most_bytes_shown) out += " ...";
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
    return fmt::format("{:.{}f} %", 100 * share, share > 0 && share < 0.1 ? 1 : 0);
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

Tone tone_of(const Record& record, const Description& description) {
    constexpr Problems mild{
        Problem::retry,     Problem::command_warning, Problem::echo,       Problem::unexpected_response,
        Problem::short_gap, Problem::pause_in_frame,  Problem::bad_length, Problem::late_response};
    if (!description.problems.empty())
        return description.problems.among(mild) == description.problems ? Tone::warning : Tone::error;
    if (description.effect != Effect::read)
        return description.effect == Effect::write ? Tone::write : Tone::destroy;
    return record.kind == Kind::noise ? Tone::faint : Tone::plain;
}

char effect_mark(Effect effect) {
    return std::string_view(" WX").at(static_cast<std::size_t>(effect));
}

void append_device(std::string& out, const Record& record, const Description& description) {
    if (!record.address) return;
    Address::Digits digits{};
    out += record.address->spell(digits);
    if (!description.device.empty()) (out += ' ') += description.device;
}

void append_headlines(std::string& out, const Description& description) {
    Joiner line(out);
    for (const Field& field : description.fields()) {
        if (field.role < Role::headline || field.unlisted) continue;
        append_label(line.next(", "), field.label);
        append_brief_reading(out += ' ', field);
    }
}

void append_summary(std::string& out, const Record& record, const Description& description) {
    Joiner line(out);
    for (const Remark& remark : description.remarks()) {
        if (remark.problem) line.next("; ") += remark.text;
    }
    if (record.kind == Kind::noise) append_noise(line.next("; "), record.raw());
    const std::size_t before = out.size();
    const std::size_t start = line.next("; ").size();
    append_headlines(out, description);
    if (out.size() == start) out.resize(before);
    if (line.empty() && record.is_response()) out += "ok";
    for (const Remark& remark : description.remarks()) {
        if (!remark.problem) line.next("; ") += remark.text;
    }
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
    std::vector<std::string> lines;
    for (std::string_view word : split(text, " ")) {
        while (width > 0 && count_characters(word) > width) {
            const std::string_view whole = word;
            for (std::size_t taken = 0; taken < width; ++taken) take_character(word);
            lines.emplace_back(whole.substr(0, whole.size() - word.size()));
        }
        if (lines.empty() || count_characters(lines.back()) + 1 + count_characters(word) > width) {
            lines.emplace_back(word);
        } else {
            lines.back().append(" ").append(word);
        }
    }
    return lines;
}

std::string shorten(std::string_view text, std::size_t width) {
    if (count_characters(text) <= width) return std::string(text);
    std::string_view rest = text;
    for (std::size_t kept = 1; kept < width; ++kept) take_character(rest);
    return std::string(text.substr(0, text.size() - rest.size())) + (width > 0 ? "~" : "");
}

std::string line_text(const LineSettings& line, const CaptureInfo& capture) {
    if (capture.parity_unknown && !capture.seeking_line)
        return fmt::format("{} bit/s, parity unknown", line.bit_rate);
    const bool is_rate_only = capture.parity_unknown && line.parity == Parity::none;
    return (capture.seeking_line ? "trying " : "") +
           (is_rate_only ? fmt::format("{} bit/s", line.bit_rate) : to_string(line));
}

std::string capture_title(const CaptureInfo& capture) {
    std::string title = printable(capture.name);
    if (capture.line) title.append(", ").append(line_text(*capture.line, capture));
    if (capture.can_bit_rate) title += fmt::format(", {} bit/s", *capture.can_bit_rate);
    if (capture.protocol != nullptr) title.append(", ").append(capture.protocol->title);
    return title;
}

std::string timing_caveat(const CaptureInfo& capture) {
    if (!capture.is_timed()) return "The input has no times.";
    const bool start_to_start = !capture.line && capture.medium == Medium::serial;
    return fmt::format("Times are good to about {}.{}",
                       duration_text(std::max<Duration>(capture.resolution, 1us)),
                       start_to_start ? " With no bit rate (-b), latency runs from start to start." : "");
}

}  // namespace bustap
