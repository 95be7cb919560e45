#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"

namespace bustap {

enum class Spelling : std::uint8_t {
    hex,       ///< FF, 0xFF, 0xF, \xFF, $FF, FFh, or many in one word
    unpadded,  ///< F and FF
    decimal,
    binary,
};

/// Bytes that follow each other in a line, all with the same separator.
struct ByteRun {
    std::size_t begin = 0;
    std::size_t end = 0;
    Bytes bytes;
    std::optional<std::string> separator;  ///< without blanks
    bool has_ascii_column = false;         ///< the rest of the line is the same bytes as text
};

std::vector<ByteRun> find_runs(std::string_view line, Spelling spelling);

/// Whether the text is how a dump shows these bytes in its last column.
bool is_ascii_column(std::string_view text, ByteSpan bytes);

/// Reads the string literal of C or Python at the start of the text, and takes it off. Nothing if it is not
/// closed.
std::optional<Bytes> take_string_literal(std::string_view& text);

}  // namespace bustap
