#include "tui/history/workspace.hpp"

#include <algorithm>

namespace bustap {
namespace {

constexpr std::uint64_t replayed_per_step = 256;

// A filter that is no further behind than this is only waiting for a response.
constexpr std::uint64_t usual_lag = 8192;

}  // namespace

Workspace::Workspace(const Capture& capture, const Library& library, std::size_t capacity)
    : capture_(capture),
      capacity_(capacity),
      analysis_(std::make_unique<Analysis>(capture, library, capacity)) {}

void Workspace::add(const Segment& segment) {
    if (backlog_.empty()) return analysis_->pairing.add(segment);
    History& queue = backlog_.back().history;
    Record record{segment};
    record.n = queue.end();
    queue.add(record, {});
}

bool Workspace::work(bool complete) {
    const bool replays = !backlog_.empty();
    if (replays) replay_some();
    return rows_.extend(analysis_->history, selection_, analysis_->dissector, complete && backlog_.empty()) ||
           replays;
}

void Workspace::replay_some() {
    History& history = backlog_.front().history;
    std::uint64_t& next = backlog_.front().next;
    next = std::max(next, history.first());
    for (const std::uint64_t stop = std::min(history.end(), next + replayed_per_step); next < stop; ++next) {
        Segment segment = history.get(next);
        const bool was_cut = segment.is_cut_by_gap();
        segment.problems = segment.problems.among(line_problems);
        if (was_cut) segment.problems.add(Problem::gap);
        if (segment.frame.can) segment.frame.direction = Direction::unknown;
        analysis_->pairing.add(segment);
    }
    history.drop_before(next);
    if (next == history.end()) backlog_.pop_front();
}

void Workspace::start_over() {
    const std::unique_ptr<Analysis> old = std::move(analysis_);
    const std::uint64_t first = old->history.first();
    analysis_ = std::make_unique<Analysis>(capture_, old->dissector.library(), capacity_, first);
    const auto count = static_cast<ChannelIndex>(capture_.channels.size());
    for (ChannelIndex channel = 0; channel < count; ++channel) {
        for (const ContextExchange* const exchange : old->dissector.context_before(channel, first)) {
            for (const KeptFrame& frame : exchange->frames)
                analysis_->pairing.add({.kind = Kind::recalled, .channel = channel, .frame = frame.frame()});
        }
    }
    backlog_.push_front({std::move(old->history), first});
    rows_ = {};
}

void Workspace::select(Selection selection) {
    selection_ = std::move(selection);
    rows_ = {};
}

std::optional<double> Workspace::share_done() const {
    const std::uint64_t first = history().first();
    const std::uint64_t end =
        backlog_.empty() ? history().end() : std::max(history().end(), backlog_.back().history.end());
    const std::uint64_t done = std::max(first, rows_.scanned());
    if (done + usual_lag >= end) return std::nullopt;
    return static_cast<double>(done - first) / static_cast<double>(end - first);
}

}  // namespace bustap
