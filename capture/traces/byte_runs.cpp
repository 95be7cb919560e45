#include "capture/traces/byte_runs.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t widest_dump_row = 64;

struct Word {
    std::size_t begin = 0;
    std::size_t end = 0;
    Bytes bytes;
    bool is_marked = false;  ///< as hex, by a prefix or a suffix
};

Bytes one_byte(std::string_view digits, std::size_t most_digits, int base) {
    const auto byte = digits.size() <= most_digits ? parse_number<std::uint8_t>(digits, base) : std::nullopt;
    return byte ? Bytes{*byte} : Bytes();
}

void read_hex_word(std::string_view text, bool after_backslash, Word& word) {
    const std::size_t size = text.size();
    if (text.starts_with("0x") || text.starts_with("0X")) {
        text.remove_prefix(2);
    } else if (text.starts_with('$') || (after_backslash && (text[0] == 'x' || text[0] == 'X'))) {
        text.remove_prefix(1);
    } else if ((size == 3 || (size == 4 && text[0] == '0')) && (text.back() == 'h' || text.back() == 'H')) {
        text = text.substr(size - 3, 2);
    }
    word.is_marked = text.size() != size;
    word.bytes =
        word.is_marked && text.size() == 1 ? one_byte(text, 1, 16) : parse_hex(text).value_or(Bytes());
}

/// The next word at or after `from`. It has no bytes if it spells none.
std::optional<Word> next_word(std::string_view line, std::size_t from, Spelling spelling) {
    const auto in_word = [](char letter) { return is_word_character(letter) || letter == '$'; };
    while (from < line.size() && !in_word(line[from])) ++from;
    if (from == line.size()) return std::nullopt;
    Word word{from, from + 1};
    while (word.end < line.size() && is_word_character(line[word.end])) ++word.end;
    std::string_view text = line.substr(word.begin, word.end - word.begin);
    if (spelling == Spelling::hex) read_hex_word(text, from > 0 && line[from - 1] == '\\', word);
    if (spelling == Spelling::unpadded) word.bytes = one_byte(text, 2, 16);
    // Nobody pads a decimal byte to two digits.
    if (spelling == Spelling::decimal && (text.size() != 2 || text[0] != '0'))
        word.bytes = one_byte(text, 3, 10);
    if (spelling == Spelling::binary && text.starts_with("0b")) text.remove_prefix(2);
    if (spelling == Spelling::binary && text.size() == 8) word.bytes = one_byte(text, 8, 2);
    return word;
}

/// Nothing if the text cannot stand between two bytes.
std::optional<std::string> separator_of(std::string_view between) {
    std::string bare(between);
    std::erase_if(bare, [](char letter) { return letter == ' ' || letter == '\t'; });
    constexpr std::array<std::string_view, 12> loose{"",   ",",     ";",   "\\",    "][",   "><",
                                                     "}{", "\",\"", "','", "\";\"", "\"\"", "''"};
    // With a blank beside it, a colon or a dash ends a label.
    const bool is_tight = between == ":" || between == "-" || between == ".";
    return is_tight || std::ranges::find(loose, bare) != loose.end() ? std::optional(bare) : std::nullopt;
}

bool continues(const ByteRun& run, const Word& previous, const Word& word, std::string_view between) {
    const auto separator = separator_of(between);
    // The middle of a dump's row.
    if (run.bytes.size() == 8 && (trim(between) == "-") && run.separator == "") return true;
    if (!separator || previous.is_marked != word.is_marked) return false;
    if (word.is_marked) return true;
    if ((previous.bytes.size() > 1 || word.bytes.size() > 1) && between != " ") return false;
    return run.separator.value_or(*separator) == *separator;
}

/// A counter or an offset before single bytes: "000123 01 03".
bool is_label(const ByteRun& run, const Word& previous, const Word& word, std::string_view line) {
    const std::string_view text = line.substr(previous.begin, previous.end - previous.begin);
    return run.begin == previous.begin && previous.bytes.size() > 1 && word.bytes.size() == 1 &&
           std::ranges::all_of(text, is_digit);
}

bool ascii_column_follows(const ByteRun& run, std::string_view line) {
    const std::string_view rest = line.substr(run.end);
    const bool is_set_off =
        rest.starts_with("  ") || rest.starts_with('\t') || rest.starts_with(" \t") || rest.starts_with(" |");
    return is_set_off && run.bytes.size() <= widest_dump_row && is_ascii_column(rest, run.bytes);
}

std::uint8_t take_escape(std::string_view& text) {
    const auto take_digits = [&](std::size_t most, int base) {
        unsigned value = 0;
        for (; most > 0 && !text.empty() && hex_digit(text[0]) >= 0 && hex_digit(text[0]) < base;
             --most, text.remove_prefix(1)) {
            value = value * static_cast<unsigned>(base) + static_cast<unsigned>(hex_digit(text[0]));
        }
        return static_cast<std::uint8_t>(value);
    };
    if (text[0] >= '0' && text[0] <= '7') return take_digits(3, 8);
    const char letter = text[0];
    text.remove_prefix(1);
    if (letter == 'x' || letter == 'X') return take_digits(2, 16);
    const std::size_t named = std::string_view("abtnvfr").find(letter);
    return static_cast<std::uint8_t>(named == std::string_view::npos ? static_cast<std::size_t>(letter)
                                                                     : '\a' + named);
}

}  // namespace

std::vector<ByteRun> find_runs(std::string_view line, Spelling spelling) {
    std::vector<ByteRun> runs;
    Word previous;
    for (auto word = next_word(line, 0, spelling); word; word = next_word(line, previous.end, spelling)) {
        if (!word->bytes.empty()) {
            const std::string_view between = line.substr(previous.end, word->begin - previous.end);
            if (previous.bytes.empty() || !continues(runs.back(), previous, *word, between) ||
                is_label(runs.back(), previous, *word, line)) {
                // "12-01 03": the word that was taken to continue a label begins the bytes.
                const bool is_shared = !previous.bytes.empty() && runs.back().bytes.size() == 2 &&
                                       !runs.back().separator.value_or("").empty() &&
                                       continues({}, previous, *word, between) && separator_of(between) == "";
                runs.push_back(is_shared ? ByteRun{previous.begin, 0, previous.bytes, ""}
                                         : ByteRun{word->begin});
            } else if (!runs.back().separator) {
                runs.back().separator = separator_of(between);
            }
            append(runs.back().bytes, word->bytes);
            runs.back().end = word->end;
            runs.back().has_ascii_column = ascii_column_follows(runs.back(), line);
            if (runs.back().has_ascii_column) break;
        }
        previous = std::move(*word);
    }
    return runs;
}

bool is_ascii_column(std::string_view text, ByteSpan bytes) {
    text = trim(text);
    const bool is_boxed = text.size() >= 2 &&
                          ((text[0] == '|' && text.back() == '|') || (text[0] == '>' && text.back() == '<'));
    const ByteSpan shown = as_bytes(trim(as_text(bytes), " "));
    const auto matches = [&](std::string_view column) {
        for (const std::uint8_t byte : shown) {
            if (column.empty()) return false;
            const char32_t character = take_character(column);
            const bool is_printable = byte >= ' ' && byte <= '~';
            if (is_printable ? (character | 0x20U) != (byte | 0x20U)
                             : character != '.' && character != '?' && character < 0x80)
                return false;
        }
        return column.empty() && !shown.empty();
    };
    return matches(text) || (is_boxed && matches(trim(text.substr(1, text.size() - 2), " ")));
}

std::optional<Bytes> take_string_literal(std::string_view& text) {
    const char quote = text.front();
    text.remove_prefix(1);
    Bytes bytes;
    while (!text.empty()) {
        const char letter = text.front();
        text.remove_prefix(1);
        if (letter == quote) return bytes;
        bytes.push_back(letter == '\\' && !text.empty() ? take_escape(text)
                                                        : static_cast<std::uint8_t>(letter));
    }
    return std::nullopt;
}

}  // namespace bustap
