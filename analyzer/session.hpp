#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "analyzer/intake/intake.hpp"
#include "analyzer/intake/line_search.hpp"

namespace bustap {

struct SessionOptions {
    Choices choices;
    std::optional<std::uint64_t> frame_limit;
    std::optional<Duration> time_limit;
};

/// Reads a source a step at a time, so that its caller can see to the screen, the disk and signals in
/// between.
class Session final : private SegmentSink {
public:
    enum class Progress : std::uint8_t { busy, idle, ended };

    /// Throws Failure if the protocol cannot be on the source's medium.
    Session(std::unique_ptr<Source> source, const SessionOptions& options, const Library& library,
            Notify notify);

    void attach(SegmentSink& sink) { sinks_.push_back(&sink); }

    void detach(SegmentSink& sink) { std::erase(sinks_, &sink); }

    /// Handles one input, for which it waits at most `patience`. Throws Failure.
    Progress step(Duration patience);

    /// Takes in what has arrived and accounts for every byte of it.
    void stop();

    bool ended() const { return ended_; }
    const Capture& capture() const { return capture_; }
    std::optional<double> share_read() const { return source_->progress(); }

    /// Says what a device is, from now on.
    void assign(const Assignment& assignment) { intake_.assign(assignment); }

private:
    void add(const Segment& segment) override;
    void handle(const Input& input);
    void seek_line(const Input& input);
    void check_time_limit(Timestamp now);
    void check_order(const Segment& frame);

    std::unique_ptr<Source> source_;
    SessionOptions options_;
    Notify notify_;
    Capture capture_;
    Intake intake_;
    std::optional<LineSearch> search_;
    std::vector<SegmentSink*> sinks_;
    std::uint64_t frames_ = 0;
    std::optional<Timestamp> start_;
    std::vector<Timestamp> last_frames_;  ///< by channel
    bool went_back_ = false;
    bool limit_reached_ = false;
    bool ended_ = false;
};

}  // namespace bustap
