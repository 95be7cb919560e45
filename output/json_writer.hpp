#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "base/bytes.hpp"
#include "base/time.hpp"
#include "decoders/field.hpp"

namespace bustap {

/// Writes JSON as it goes. A library's tree of values, or even a string's appends, would take most of the
/// time of -T json. Texts must be valid UTF-8.
class JsonWriter {
public:
    /// The key must need no escapes.
    [[gnu::always_inline]] JsonWriter& key(std::string_view name) {
        plain_text(name);
        buffer_[size_++] = ':';
        needs_comma_ = false;
        return *this;
    }

    /// For a text that needs no escapes. Inlined, a constant one takes a few moves.
    [[gnu::always_inline]] void plain_text(std::string_view text) {
        char* out = next(text.size() + 3);
        *out++ = '"';
        out = std::copy_n(text.data(), text.size(), out);
        *out++ = '"';
        end_at(out);
    }

    /// Starts an object or an array.
    [[gnu::always_inline]] JsonWriter& open(char bracket) {
        *next(1) = bracket;
        size_ += 1;
        needs_comma_ = false;
        return *this;
    }

    [[gnu::always_inline]] void close(char bracket) {
        needs_comma_ = false;
        *next(1) = bracket;
        size_ += 1;
    }

    /// What is JSON already.
    void verbatim(std::string_view json) { end_at(std::copy_n(json.data(), json.size(), next(json.size()))); }
    void null() { verbatim("null"); }
    void number(std::uint64_t count) { value(integer(count)); }
    void text(std::string_view text);
    void hex(ByteSpan bytes);
    void value(const Value& value);
    void seconds(Duration duration) { decimal(duration, 1); }
    void milliseconds(Duration duration) { decimal(duration, 1000); }

    /// All that was written since the last call, valid until more is.
    std::string_view take() {
        needs_comma_ = false;
        return {buffer_.data(), std::exchange(size_, 0)};
    }

private:
    /// Where the next item goes, with room for that many characters.
    [[gnu::always_inline]] char* next(std::size_t room) {
        if (size_ + room >= buffer_.size()) [[unlikely]]
            buffer_.resize(2 * (size_ + room));
        char* const end = buffer_.data() + size_;
        const std::size_t commas = std::exchange(needs_comma_, true) ? 1 : 0;
        size_ += commas;
        *end = ',';
        return end + commas;
    }

    void end_at(const char* end) { size_ = static_cast<std::size_t>(end - buffer_.data()); }

    void decimal(Duration duration, int factor);

    std::string buffer_;
    std::size_t size_ = 0;
    std::string digits_;
    bool needs_comma_ = false;
};

}  // namespace bustap
