#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "tui/history/analysis.hpp"
#include "tui/history/rows.hpp"

namespace bustap {

/// A capture that is being looked at while it is read. Whatever takes long is done a little at a time by
/// `work`.
class Workspace final : public SegmentSink {
public:
    /// `capacity` is the memory for the history, in bytes.
    Workspace(const Capture& capture, const Library& library, std::size_t capacity);

    void add(const Segment& segment) override;

    /// False if there was nothing to do. `complete`: no more segments will come.
    bool work(bool complete);

    /// Decodes everything again, since the capture's assignments have changed.
    void start_over();

    void select(Selection selection);

    /// Up to 1, while the records are decoded again or filtered.
    std::optional<double> share_done() const;

    bool is_starting_over() const { return !backlog_.empty(); }

    Analysis& analysis() { return *analysis_; }
    const Analysis& analysis() const { return *analysis_; }
    const History& history() const { return analysis_->history; }
    const Capture& capture() const { return capture_; }
    const Selection& selection() const { return selection_; }
    const Rows& rows() const { return rows_; }

private:
    struct Backlog {
        History history;
        std::uint64_t next;
    };

    void replay_some();

    const Capture& capture_;
    std::size_t capacity_;
    std::unique_ptr<Analysis> analysis_;
    std::deque<Backlog> backlog_;  ///< what is still to be decoded again, the oldest first
    Selection selection_;
    Rows rows_;
};

}  // namespace bustap
