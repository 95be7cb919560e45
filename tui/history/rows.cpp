#include "tui/history/rows.hpp"

#include <algorithm>

namespace bustap {
namespace {

constexpr std::uint64_t records_per_step = 256;
constexpr std::uint64_t longest_wait = 4096;  // in records, for a request's outcome

bool is_selected(std::uint64_t head, const History& history, const Selection& selection,
                 Dissector& dissector) {
    const std::uint64_t outcome = history.outcome_of(head);
    if (selection.hides_unchanged && history.traits(head).unchanged &&
        (outcome == 0 || history.traits(outcome).unchanged))
        return false;
    if (!selection.filter) return true;
    Filter::Answers answers;
    selection.filter->ask(history.get(head), dissector, answers);
    if (outcome != 0) selection.filter->ask(history.get(outcome), dissector, answers);
    return selection.filter->passes(answers);
}

}  // namespace

bool Rows::extend(const History& history, const Selection& selection, Dissector& dissector, bool complete) {
    while (!empty() && (*this)[0] < history.first()) heads_.pop_front();
    next_ = std::max(next_, history.first());
    const std::uint64_t start = next_;
    for (; next_ < std::min(history.end(), start + records_per_step); ++next_) {
        if (history.head_of(next_) != next_) continue;
        if (selection.hides_any() && !complete && history.traits(next_).undecided &&
            next_ + longest_wait > history.end())
            break;
        if (is_selected(next_, history, selection, dissector))
            heads_.push_back(static_cast<std::uint32_t>(next_));
    }
    return next_ != start;
}

std::size_t Rows::row_from(std::uint64_t n) const {
    return static_cast<std::size_t>(
        std::ranges::lower_bound(heads_, n, {}, [this](std::uint32_t low) { return widen(low); }) -
        heads_.begin());
}

}  // namespace bustap
