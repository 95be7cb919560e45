#include "capture/traces/log_line.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "base/text.hpp"
#include "capture/traces/log_tidying.hpp"

namespace bustap {
namespace {

constexpr std::size_t longest_number = 10;  // in digits

bool is_one_short_word(std::string_view text, const ByteRun& run) {
    return run.bytes.size() > 1 && 2 * run.bytes.size() <= longest_number && !run.separator &&
           run.end <= text.size();
}

/// A rate, a counter or a part of a fraction. With nothing behind it, it may still be bytes.
bool is_decimal_number(std::string_view text, const ByteRun& run) {
    const std::string_view word = text.substr(run.begin, run.end - run.begin);
    const bool is_fraction =
        run.begin > 1 && contains(".,", text.substr(run.begin - 1, 1)) && is_digit(text[run.begin - 2]);
    return is_one_short_word(text, run) && std::ranges::all_of(word, is_digit) &&
           (is_fraction || !trim(text.substr(run.end), label_punctuation).empty()) && !run.has_ascii_column;
}

/// Python prints a byte above 7F in a plain string as a character.
std::string to_latin_1(std::string_view text) {
    std::string bytes;
    while (!text.empty()) {
        const std::string_view rest = text;
        const char32_t character = take_character(text);
        bytes += character <= 0xFF ? std::string(1, static_cast<char>(character))
                                   : std::string(rest.substr(0, rest.size() - text.size()));
    }
    return bytes;
}

/// The word before the bytes, if it is a mistyped one of them, such as 0l or O1.
std::string_view mangled_byte_before(std::string_view text) {
    const auto words = split(text, " \t,;:-");
    if (words.empty() || trim(text).ends_with(':') || text.ends_with('\t') || text.ends_with('-')) return {};
    const std::string_view word = words.back();
    const bool is_marked = word.starts_with("0x") || word.starts_with("0X");
    const bool begins_like_one =
        is_digit(word[0]) || (word[0] == 'O' && word.size() == 2 && is_digit(word[1]));
    const bool has_its_size = is_marked ? word.size() <= 5 : word.size() == 2;
    const bool is_mangled =
        std::ranges::all_of(word, is_word_character) && !std::ranges::all_of(word, is_digit);
    return begins_like_one && has_its_size && is_mangled ? word : "";
}

/// A short word with a digit, where the next byte would be.
std::string_view mangled_byte_after(std::string_view text) {
    const auto words = split(text, " \t,;:-");
    if (words.empty() || text.starts_with('\t')) return {};
    if (words.size() > 1 && (words[1] == "ms" || words[1].starts_with("byte"))) return {};
    const std::string_view word = words.front();
    const bool is_marked = word.starts_with("0x") || word.starts_with("0X");
    const bool is_short =
        word.size() <= (is_marked ? 5U : 3U) && std::ranges::all_of(word, is_word_character);
    const bool is_long_hex =
        word.size() > 3 &&
        std::ranges::count_if(word, [](char letter) { return hex_digit(letter) < 0; }) <= 1 &&
        std::ranges::count_if(word, is_digit) >= 3;
    const bool is_like_a_byte =
        std::ranges::any_of(word, is_digit) || (word.size() <= 2 && hex_digit(word[0]) >= 0);
    return is_long_hex || (is_short && is_like_a_byte) ? word : "";
}

/// Whether the text between two runs says that another frame begins.
bool is_turn(std::string_view between) {
    const std::string_view sign = trim(between, " \t-=");
    const bool is_arrow = !sign.empty() && sign.find_first_not_of("<>|") == std::string_view::npos;
    return is_arrow || LabelledSide(to_lower(trim(between, " \t<>,"))).is_named;
}

using Run = std::vector<ByteRun>::const_iterator;

/// The longest run, and the end of those that count: a remark in brackets does not. Of equally long ones
/// it is the last, since a label comes first.
std::pair<Run, Run> find_main_run(std::string_view text, const std::vector<ByteRun>& runs) {
    auto main = runs.begin();
    auto end = std::next(main);
    for (; end != runs.end(); ++end) {
        const bool is_surely_bytes = main->bytes.size() >= 2 || text[main->begin + 1] == 'x';
        if (is_surely_bytes && contains(text.substr(main->end, end->begin - main->end), " (")) break;
        if (end->bytes.size() >= main->bytes.size()) main = end;
    }
    return {main, end};
}

}  // namespace

LogLine::LogLine(std::string_view line, Spelling spelling) : stamp(find_stamp(line)) {
    std::string text(line);
    if (stamp) text.replace(stamp->begin, stamp->end - stamp->begin, " \t");
    if (read_literal(text)) return;
    tidy_line(text, spelling);
    std::vector<ByteRun> runs = find_runs(text, spelling);
    if (runs.empty() || !runs.back().has_ascii_column || trim(text).starts_with('#')) {
        cut_comment(text);
        runs = find_runs(text, spelling);
    }
    std::erase_if(runs, [&](const ByteRun& run) { return is_decimal_number(text, run); });
    run_count = runs.size();
    if (runs.empty()) {
        set_label(text);
    } else {
        read_runs(text, runs);
    }
}

bool LogLine::read_literal(std::string_view text) {
    const std::size_t quote = text.find_first_of("\"'");
    if (quote == std::string_view::npos || trim(text).starts_with('#')) return false;
    const std::string_view before = trim(text.substr(0, quote));
    const bool is_announced = before.ends_with(">>>") || before.ends_with("<<<") || before == "b" ||
                              before.ends_with(" b") || before.ends_with("(b");
    if (!is_announced && !contains(text.substr(quote), "\\x")) return false;
    set_label(before.substr(0, before.size() - (before.ends_with('b') ? 1 : 0)));
    const std::string characters = to_latin_1(text.substr(quote));
    std::string_view rest = characters;
    const auto literal = take_string_literal(rest);
    bytes = literal.value_or(Bytes());
    // What hexlify() gives is a string of digits.
    if (bytes.size() >= 8) bytes = parse_hex(as_text(bytes)).value_or(bytes);
    is_literal = ends_line = true;
    if (!literal) flaw = text.substr(quote, 12);
    return true;
}

void LogLine::read_runs(std::string_view text, const std::vector<ByteRun>& runs) {
    Run main;
    Run end;
    std::tie(main, end) = find_main_run(text, runs);
    const auto is_alike = [&](const ByteRun& run) {
        return run.bytes.size() >= 2 && run.separator == main->separator && run.separator;
    };
    auto run = std::find_if(runs.begin(), main, is_alike);
    const bool is_in_angle_brackets =
        text.substr(0, run->begin).ends_with('<') && text.substr(run->end).starts_with('>');
    set_label(text.substr(0, run->begin - (is_in_angle_brackets ? 1 : 0)));
    const std::string_view leading_flaw = mangled_byte_before(text.substr(0, run->begin));
    const std::string_view from_bytes_on = text.substr(run->begin);
    is_one_number = run == main && is_one_short_word(text, *run);
    // Several runs are several frames, if a direction stands between them.
    while (flaw.empty()) {
        append(bytes, run->bytes);
        const auto next = std::find_if(
            run + 1, end, [&](const ByteRun& other) { return &other == &*main || is_alike(other); });
        const std::string_view after =
            text.substr(run->end, next == end ? std::string_view::npos : next->begin - run->end);
        if (!run->has_ascii_column) flaw = mangled_byte_after(after);
        const std::string_view words =
            trim(after.substr(0, after.find('(')), is_in_angle_brackets ? "> " : " ");
        ends_line = run->has_ascii_column || trim(words, label_punctuation).empty();
        const bool turns = is_turn(after);
        if (next == end || (!turns && next->bytes == run->bytes)) break;  // a remark that repeats them
        if (flaw.empty() && !turns) flaw = trim(after).empty() ? text.substr(next->begin, 8) : trim(after);
        run = next;
    }
    if (!leading_flaw.empty()) flaw = leading_flaw;
    drop_stated_length(from_bytes_on, text.substr(run->end));
}

/// A length of two digits looks like a byte: "len=13 11 10 ...", or "... C6 F0 13 bytes".
void LogLine::drop_stated_length(std::string_view from_bytes_on, std::string_view behind) {
    const auto counts_the_others = [this](std::uint8_t byte) {
        return byte / 16U * 10U + byte % 16U + 1 == bytes.size();
    };
    if (bytes.size() < 2) return;
    const std::string_view word = trim(label, "=:");
    const bool has_own_column =
        from_bytes_on.size() > 5 && from_bytes_on[2] == '\t' && from_bytes_on[5] == ' ';
    if ((word.ends_with("len") || word.ends_with("length") || has_own_column) &&
        counts_the_others(bytes.front())) {
        bytes.erase(bytes.begin());
    } else if (to_lower(behind).starts_with(" byte") && counts_the_others(bytes.back())) {
        bytes.pop_back();
    }
}

void LogLine::set_label(std::string_view text) {
    const std::string_view bare = trim(text, label_punctuation);

    label = bare.empty() ? "" : to_lower(trim(text, " \t[({\"'\\"));
    direction = LabelledSide(label);
}

}  // namespace bustap
