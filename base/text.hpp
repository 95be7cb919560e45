#pragma once

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace bustap {

std::string_view trim(std::string_view text, std::string_view blanks = " \t\r\n\f\v");
std::string to_lower(std::string_view text);

/// The non-empty pieces between separators.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");

std::string join(std::span<const std::string_view> words, std::string_view separator = ", ");

inline bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

inline bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

inline bool is_word_character(char letter) {
    return is_digit(letter) || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
           letter == '_';
}

/// The number that the whole text spells.
template <typename Number>
std::optional<Number> parse_number(std::string_view text, [[maybe_unused]] int base = 10) {
    Number number{};
    const char* const end = text.data() + text.size();
    std::from_chars_result result{};
    if constexpr (std::is_floating_point_v<Number>) {
        result = std::from_chars(text.data(), end, number);
    } else {
        result = std::from_chars(text.data(), end, number, base);
    }
    if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
    return number;
}

/// A whole number in decimal, or in hex after 0x.
std::optional<std::uint64_t> parse_unsigned(std::string_view text);

/// The candidate that a mistyped word most likely meant, or nothing if none is close.
std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates);

/// Writes the character as UTF-8 and returns the end of it.
char* write_utf8(char* out, char32_t character);

/// Takes the first character off a non-empty text. A byte that is no UTF-8 comes back as U+FFFD.
char32_t take_character(std::string_view& text);

/// Whether the character would steer a terminal instead of showing on it.
bool is_control(char32_t character);

/// The number of characters in valid UTF-8.
std::size_t count_characters(std::string_view text);

/// "1,204"
std::string with_commas(std::uint64_t number);

/// "1 frame", "1,204 frames". `plural` is needed only where an s will not do.
std::string counted(std::uint64_t number, std::string_view noun, std::string_view plural = {});

/// The text as valid UTF-8 with every control character spelt out, so that it cannot steer a terminal.
std::string printable(std::string_view text);

/// The text in lines of at most `width` characters, broken between words.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

/// At most `width` characters of the text; the last is ~ if some are missing.
std::string shorten(std::string_view text, std::size_t width);

}  // namespace bustap
