#pragma once

#include <string>

#include "analyzer/repeat_cache.hpp"
#include "analyzer/wording.hpp"

namespace bustap {

/// The parts of an output's line that follow from the frame and its context, and not from its number or its
/// time.
struct WordedFrame {
    void clear() {
        subject.clear();
        content.clear();
    }

    bool is_worth_keeping() const { return content.size() <= 1024; }

    std::string subject;
    std::string content;
    Tone tone = Tone::plain;
    bool has_problem = false;
};

}  // namespace bustap
