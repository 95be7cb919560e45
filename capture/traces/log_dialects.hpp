#pragma once

// What the general reader knows of particular tools: only which of their lines to pass over, and what they
// state about lengths.

#include <memory>
#include <string_view>

#include "capture/traces/trace.hpp"

namespace bustap {

struct Dialect {
    /// If set, only the lines that it picks hold traffic. It gets them in lower case.
    bool (*holds_traffic)(std::string_view line) = nullptr;
    /// If set, it tells the side from the line, in place of the label.
    Side (*side_of)(std::string_view line) = nullptr;
    /// What stands before the number of bytes that are to come, and what to say if fewer do.
    std::string_view length_word;
    std::string_view shortfall;
    bool has_header_lines = false;  ///< the length has a line of its own, with the time
    bool misprints_microseconds = false;
    bool reprints_its_buffer = false;  ///< as that grows, so that a line may begin with the one before
    bool may_print_durations = false;  ///< where the time would be
};

/// The general reader: lines with an optional time, a label, and bytes in any usual spelling.
std::unique_ptr<Grammar> make_log_grammar(Head head, Trace& trace, const Dialect& dialect);

}  // namespace bustap
