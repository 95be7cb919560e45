#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bustap {

using ByteSpan = std::span<const std::uint8_t>;
using Bytes = std::vector<std::uint8_t>;

enum class ByteOrder : std::uint8_t { big, little };

inline std::string_view as_text(ByteSpan bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline ByteSpan as_bytes(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// As much of the range as exists.
inline ByteSpan slice(ByteSpan bytes, std::size_t offset, std::size_t length = std::dynamic_extent) {
    const ByteSpan tail = bytes.subspan(offset < bytes.size() ? offset : bytes.size());
    return tail.first(length < tail.size() ? length : tail.size());
}

/// The number in up to eight bytes.
inline std::uint64_t to_unsigned(ByteSpan bytes, ByteOrder order = ByteOrder::big) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        value = value << 8U | bytes[order == ByteOrder::big ? i : bytes.size() - 1 - i];
    }
    return value;
}

inline void append(Bytes& to, ByteSpan bytes) {
    to.insert(to.end(), bytes.begin(), bytes.end());
}

void append_big_endian(Bytes& to, std::uint64_t value, std::size_t width);

/// Writes two lower-case digits a byte and returns the end of them.
char* write_hex(char* out, ByteSpan bytes);
std::string to_hex(ByteSpan bytes);

/// The digit's value, or -1.
int hex_digit(char digit);

/// Reads pairs of hex digits, with any white space between the pairs.
std::optional<Bytes> parse_hex(std::string_view text);

}  // namespace bustap
