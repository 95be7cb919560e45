#pragma once

#include <cstdint>
#include <string>

#include "analyzer/wording.hpp"
#include "tui/history/workspace.hpp"

namespace bustap::tui {

/// A request and its outcome, as one row of the Traffic view says them.
struct ExchangeLine {
    ExchangeLine(std::uint64_t head, Analysis& analysis);

    std::string channel;  ///< empty if there is only one
    std::string device;
    Effect effect = Effect::read;
    std::string command;
    std::string latency;
    std::string result;
    Tone tone = Tone::plain;
    bool has_notes = false;
};

bool has_problem(std::uint64_t head, const History& history);

}  // namespace bustap::tui
