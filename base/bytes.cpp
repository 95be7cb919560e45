#include "base/bytes.hpp"

namespace bustap {

void append_big_endian(Bytes& to, std::uint64_t value, std::size_t width) {
    while (width-- > 0) to.push_back(static_cast<std::uint8_t>(value >> (8 * width)));
}

char* write_hex(char* out, ByteSpan bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    for (const std::uint8_t byte : bytes) {
        *out++ = digits[byte >> 4U];
        *out++ = digits[byte & 0x0FU];
    }
    return out;
}

std::string to_hex(ByteSpan bytes) {
    std::string text(2 * bytes.size(), '0');
    write_hex(text.data(), bytes);
    return text;
}

int hex_digit(char digit) {
    if (digit >= '0' && digit <= '9') return digit - '0';
    if (digit >= 'a' && digit <= 'f') return digit - 'a' + 10;
    if (digit >= 'A' && digit <= 'F') return digit - 'A' + 10;
    return -1;
}

std::optional<Bytes> parse_hex(std::string_view text) {
    Bytes bytes;
    for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) != std::string_view::npos;
         at += 2) {
        const int high = hex_digit(text[at]);
        const int low = at + 1 < text.size() ? hex_digit(text[at + 1]) : -1;
        if (high < 0 || low < 0) return std::nullopt;
        bytes.push_back(static_cast<std::uint8_t>(high * 16 + low));
    }
    return bytes;
}

}  // namespace bustap
