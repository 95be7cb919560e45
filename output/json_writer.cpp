#include "output/json_writer.hpp"

#include <charconv>
#include <cstring>

#include "analyzer/wording.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t each_byte = 0x0101'0101'0101'0101;

/// Whether any of eight bytes is a control character, a quote or a backslash.
bool needs_escape(std::uint64_t bytes) {
    const auto any_below = [](std::uint64_t word, std::uint64_t limit) {
        return (word - each_byte * limit) & ~word & each_byte * 0x80;
    };
    return (any_below(bytes, 0x20) | any_below(bytes ^ each_byte * '"', 1) |
            any_below(bytes ^ each_byte * '\\', 1)) != 0;
}

/// A quick test, which a text of under four bytes always fails. Its steps overlap at the end.
bool is_plain(std::string_view text) {
    if (text.size() < 4) return false;
    const auto four_at = [&](std::size_t offset) {
        std::uint32_t bytes = 0;
        std::memcpy(&bytes, text.data() + std::min(offset, text.size() - 4), 4);
        return std::uint64_t{bytes};
    };
    for (std::size_t at = 0; at < text.size(); at += 8) {
        if (needs_escape(four_at(at) << 32U | four_at(at + 4))) return false;
    }
    return true;
}

char* write_escape(char* out, std::uint8_t byte) {
    if (byte < 0x20) return write_hex(std::copy_n("\\u00", 4, out), {&byte, 1});
    *out++ = '\\';
    *out++ = static_cast<char>(byte);
    return out;
}

}  // namespace

void JsonWriter::text(std::string_view text) {
    if (is_plain(text)) return plain_text(text);
    constexpr std::size_t longest_escape = 6;
    char* out = next(longest_escape * text.size() + 2);
    *out++ = '"';
    for (const std::uint8_t byte : as_bytes(text)) {
        if (byte < 0x20 || byte == '"' || byte == '\\') [[unlikely]] {
            out = write_escape(out, byte);
        } else {
            *out++ = static_cast<char>(byte);
        }
    }
    *out++ = '"';
    end_at(out);
}

void JsonWriter::hex(ByteSpan bytes) {
    char* out = next(2 * bytes.size() + 2);
    *out++ = '"';
    out = write_hex(out, bytes);
    *out++ = '"';
    end_at(out);
}

void JsonWriter::value(const Value& value) {
    if (const auto* whole = std::get_if<std::int64_t>(&value)) {
        constexpr std::size_t most_digits = 20;
        char* const out = next(most_digits);
        end_at(std::to_chars(out, out + most_digits, *whole).ptr);
    } else if (const auto* words = std::get_if<std::string_view>(&value)) {
        text(*words);
    } else if (std::holds_alternative<std::monostate>(value)) {
        null();
    } else {
        digits_.clear();
        append_exact(digits_, value);
        verbatim(digits_);
    }
}

void JsonWriter::decimal(Duration duration, int factor) {
    constexpr Duration longest = std::chrono::hours(24 * 100);  // so that the product cannot overflow
    digits_.clear();
    append_seconds(digits_, factor == 1 ? duration : std::min(duration, longest) * factor, 9);
    std::string_view digits = digits_;
    while (digits.back() == '0' && !digits.ends_with(".0")) digits.remove_suffix(1);
    verbatim(digits);
}

}  // namespace bustap
