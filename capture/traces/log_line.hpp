#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "capture/traces/byte_runs.hpp"
#include "capture/traces/log_label.hpp"
#include "capture/traces/stamp.hpp"

namespace bustap {

/// A line of a log, taken apart: a time, a label, bytes, and a remark. Each may be missing.
struct LogLine {
    LogLine(std::string_view line, Spelling spelling);

    std::optional<Stamp> stamp;
    std::string label;  ///< in lower case
    Bytes bytes;
    std::size_t run_count = 0;  ///< in how many places the line seems to have bytes
    LabelledSide direction;
    bool is_one_number = false;  ///< the bytes are one word, short enough to be a count or an address

    bool is_literal = false;  ///< the bytes are a string in quotes, which has no spelling to choose
    bool ends_line = false;   ///< no words follow the bytes, except in brackets

    /// A word among the bytes or just before them that is not a byte, such as a typing error.
    std::string flaw;

private:
    void read_runs(std::string_view text, const std::vector<ByteRun>& runs);
    void drop_stated_length(std::string_view from_bytes_on, std::string_view behind);
    bool read_literal(std::string_view text);
    void set_label(std::string_view text);
};

}  // namespace bustap
