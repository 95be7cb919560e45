#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

namespace bustap {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i < row.size(); ++i) {
            const std::size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
            diagonal = row[i];
            row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
        }
    }
    return row.back();
}

}  // namespace

bool is_control(char32_t character) {
    const bool reorders_text =
        (character >= 0x2028 && character <= 0x202E) || (character >= 0x2066 && character <= 0x2069);
    return character < 0x20 || (character >= 0x7F && character < 0xA0) || reorders_text;
}

std::string_view trim(std::string_view text, std::string_view blanks) {
    const std::size_t first = text.find_first_not_of(blanks);
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string to_lower(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) {
        if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    }
    return lower;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> pieces;
    for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != std::string_view::npos;) {
        pieces.push_back(text.substr(at, text.find_first_of(separators, at) - at));
        at += pieces.back().size();
    }
    return pieces;
}

std::string join(std::span<const std::string_view> words, std::string_view separator) {
    std::string joined;
    for (const std::string_view word : words) {
        if (!joined.empty()) joined += separator;
        joined += word;
    }
    return joined;
}

std::optional<std::uint64_t> parse_unsigned(std::string_view text) {
    if (text.starts_with("0x") || text.starts_with("0X"))
        return parse_number<std::uint64_t>(text.substr(2), 16);
    return parse_number<std::uint64_t>(text);
}

std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates) {
    std::string_view best;
    std::size_t best_distance = std::max<std::size_t>(2, word.size() / 3) + 1;
    const std::string lower = to_lower(word);
    for (const std::string_view candidate : candidates) {
        const std::size_t longer_by =
            std::max(lower.size(), candidate.size()) - std::min(lower.size(), candidate.size());
        std::size_t distance = longer_by < best_distance ? edit_distance(lower, candidate) : longer_by;
        if (lower.size() >= 3 && contains(candidate, lower)) distance = std::min<std::size_t>(distance, 2);
        if (distance < best_distance && distance < candidate.size()) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

char* write_utf8(char* out, char32_t character) {
    if (character < 0x80) {
        *out++ = static_cast<char>(character);
        return out;
    }
    unsigned continuations = 1;
    if (character >= 0x800) continuations = character < 0x10000 ? 2 : 3;
    *out++ = static_cast<char>((0xFF80U >> continuations & 0xFFU) | character >> (6 * continuations));
    while (continuations-- > 0)
        *out++ = static_cast<char>(0x80U | (character >> (6 * continuations) & 0x3FU));
    return out;
}

char32_t take_character(std::string_view& text) {
    const auto lead = static_cast<unsigned char>(text.front());
    text.remove_prefix(1);
    if (lead < 0x80) return lead;
    const auto continuations = static_cast<std::size_t>(std::countl_one(lead) - 1);
    if (continuations < 1 || continuations > 3 || continuations > text.size()) return replacement_character;
    char32_t character = lead & (0x3FU >> continuations);
    for (const char next : text.substr(0, continuations)) {
        const auto byte = static_cast<unsigned char>(next);
        if ((byte & 0xC0U) != 0x80) return replacement_character;
        character = character << 6U | (byte & 0x3FU);
    }
    constexpr std::array<char32_t, 4> smallest{0, 0x80, 0x800, 0x10000};
    const bool surrogate = character >= 0xD800 && character < 0xE000;
    if (character < smallest[continuations] || character > 0x10FFFF || surrogate)
        return replacement_character;
    text.remove_prefix(continuations);
    return character;
}

std::size_t count_characters(std::string_view text) {
    // Eight bytes at a time for as long as they are ASCII, which nearly all are.
    std::size_t ascii = 0;
    for (std::uint64_t word = 0; ascii + sizeof word <= text.size(); ascii += sizeof word) {
        std::memcpy(&word, &text[ascii], sizeof word);
        if ((word & 0x8080'8080'8080'8080U) != 0) break;
    }
    const auto starts_one = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; };
    return ascii + static_cast<std::size_t>(std::ranges::count_if(text.substr(ascii), starts_one));
}

std::string with_commas(std::uint64_t number) {
    std::string digits = std::to_string(number);
    for (std::size_t at = digits.size(); at > 3;) digits.insert(at -= 3, 1, ',');
    return digits;
}

std::string counted(std::uint64_t number, std::string_view noun, std::string_view plural) {
    if (number == 1) return fmt::format("1 {}", noun);
    return fmt::format("{} {}{}", with_commas(number), plural.empty() ? noun : plural,
                       plural.empty() ? "s" : "");
}

std::string printable(std::string_view text) {
    std::string safe;
    while (!text.empty()) {
        const char32_t character = take_character(text);
        if (is_control(character)) {
            safe += fmt::format("\\x{:02x}", static_cast<std::uint32_t>(character));
        } else {
            std::array<char, 4> encoded{};
            safe.append(encoded.data(), write_utf8(encoded.data(), character));
        }
    }
    return safe;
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

}  // namespace bustap
