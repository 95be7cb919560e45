#include "capture/files/text_lines.hpp"

#include <algorithm>
#include <array>

#include "base/failure.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr char end_of_dos_file = '\x1A';

/// 1 for ASCII, and for a byte that is no UTF-8.
std::size_t size_of_utf8_character(ByteSpan bytes) {
    std::string_view rest = as_text(bytes);
    take_character(rest);
    return bytes.size() - rest.size();
}

bool reads_as_text(ByteSpan head, Encoding encoding) {
    const std::size_t width = encoding == Encoding::bytes ? 1 : 2;
    const ByteOrder order = encoding == Encoding::utf16_little ? ByteOrder::little : ByteOrder::big;
    std::size_t ascii = 0;
    std::size_t other = 0;
    std::size_t strays = 0;
    std::size_t lines = 0;
    for (std::size_t at = as_text(head).starts_with(byte_order_mark) ? 3 : 0; at + width <= head.size();
         at += width) {
        const std::uint64_t character = to_unsigned(head.subspan(at, width), order);
        if (character == 0xFEFF) continue;
        const bool usual_control =
            (character >= '\t' && character <= '\r') || character == '\x1B' || character == end_of_dos_file;
        if (character < 0x20 && !usual_control) ++strays;
        if (character == '\n') ++lines;
        // Valid UTF-8 speaks neither way: a log may have its words in any script.
        const std::size_t size = width == 1 ? size_of_utf8_character(head.subspan(at)) : 1;
        if (size == 1) ++(character < 0x7F ? ascii : other);
        at += size - 1;
    }
    // A legacy code page, or a NUL that an export left, spoils no text; a bus's bytes have far more of both.
    if (lines >= 2 && ascii >= 64) return 50 * strays <= ascii && ascii >= other;
    return strays == 0 && ascii >= 2 && ascii >= 2 * other;
}

void remove_colour_codes(std::string& line) {
    for (std::size_t at = 0; (at = line.find("\x1B[", at)) != std::string::npos;) {
        const std::size_t last = line.find_first_not_of("0123456789;?", at + 2);
        line.erase(at, last == std::string::npos ? last : last - at + 1);
    }
}

void replace_all(std::string& line, std::string_view old_text, std::string_view new_text) {
    for (std::size_t at = 0; (at = line.find(old_text, at)) != std::string::npos; at += new_text.size()) {
        line.replace(at, old_text.size(), new_text);
    }
}

}  // namespace

std::optional<Encoding> detect_text(ByteSpan head) {
    for (const Encoding encoding : {Encoding::bytes, Encoding::utf16_little, Encoding::utf16_big}) {
        if (reads_as_text(head, encoding)) return encoding;
    }
    return std::nullopt;
}

void TextLines::add(ByteSpan bytes) {
    text_.erase(0, std::exchange(position_, 0));
    if (encoding_ == Encoding::bytes) {
        text_ += as_text(bytes);
    } else {
        for (const std::uint8_t byte : bytes) add_utf16(byte);
    }
}

void TextLines::add_utf16(std::uint8_t byte) {
    if (!half_character_) {
        half_character_ = byte;
        return;
    }
    const std::array pair{*half_character_, byte};
    half_character_.reset();
    auto character = static_cast<char32_t>(
        to_unsigned(pair, encoding_ == Encoding::utf16_little ? ByteOrder::little : ByteOrder::big));
    if (character >= 0xD800 && character < 0xE000) character = '?';  // no byte is ever spelt with a surrogate
    std::array<char, 4> encoded{};
    text_.append(encoded.data(), write_utf8(encoded.data(), character));
}

std::optional<std::string_view> TextLines::next() {
    if (position_ < text_.size() && std::exchange(after_carriage_return_, false) &&
        text_[position_] == '\n') {
        ++position_;
    }
    const std::string_view rest = std::string_view(text_).substr(position_);
    const std::string_view unsearched = rest.substr(searched_);
    searched_ += static_cast<std::size_t>(
        std::ranges::find_if(unsearched, [](char c) { return c == '\n' || c == '\r'; }) - unsearched.begin());
    if (searched_ > longest_line) {
        throw Failure("{}, line {}: it is longer than {} MiB. Break it into shorter lines.", name_,
                      number_ + 1, longest_line >> 20U);
    }
    const bool has_ending = searched_ < rest.size();
    if (!has_ending && (!finished_ || rest.empty())) return std::nullopt;

    line_ = rest.substr(0, searched_);
    was_cut_ = !has_ending;
    after_carriage_return_ = has_ending && rest[searched_] == '\r';
    position_ += std::exchange(searched_, 0) + (has_ending ? 1 : 0);
    ++number_;
    // Files that were joined have a mark at every seam.
    if (line_.starts_with(byte_order_mark)) line_.erase(0, byte_order_mark.size());
    if (line_.ends_with(end_of_dos_file)) line_.pop_back();
    replace_all(line_, no_break_space, " ");
    std::erase(line_, '\0');
    remove_colour_codes(line_);
    return line_;
}

std::string plain_text(ByteSpan file) {
    TextLines lines(detect_text(slice(file, 0, 4096)).value_or(Encoding::bytes), "the file");
    lines.add(file);
    lines.finish();
    std::string text;
    while (const auto line = lines.next()) text.append(*line).push_back('\n');
    return text;
}

}  // namespace bustap
