#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.hpp"

namespace bustap {

enum class Encoding : std::uint8_t { bytes, utf16_little, utf16_big };

/// The encoding of a file that begins with these bytes, or nothing if it is no text.
std::optional<Encoding> detect_text(ByteSpan head);

/// Turns text as people save it into plain lines: no byte-order mark, UTF-16, line ending or colour code.
class TextLines {
public:
    static constexpr std::size_t longest_line = 4U << 20U;

    /// `name` is the file's, for messages.
    TextLines(Encoding encoding, std::string name) : encoding_(encoding), name_(std::move(name)) {}

    void add(ByteSpan bytes);

    /// No more bytes will come, so a last line without its ending counts too.
    void finish() { finished_ = true; }

    /// The next whole line, valid until the next call. Throws Failure past `longest_line`.
    std::optional<std::string_view> next();

    /// The number of the line last given, from 1.
    std::size_t number() const { return number_; }

    /// Whether that line had no ending.
    bool was_cut() const { return was_cut_; }

    bool is_done() const { return finished_ && position_ == text_.size(); }

private:
    void add_utf16(std::uint8_t byte);

    Encoding encoding_;
    std::string name_;
    std::string text_;
    std::string line_;
    std::size_t position_ = 0;
    std::size_t searched_ = 0;  ///< bytes after position_ that hold no line ending
    std::size_t number_ = 0;
    std::optional<std::uint8_t> half_character_;
    bool after_carriage_return_ = false;
    bool was_cut_ = false;
    bool finished_ = false;
};

/// A whole text file as plain lines, each ended by a line feed.
std::string plain_text(ByteSpan file);

}  // namespace bustap
