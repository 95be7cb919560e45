#pragma once

#include <memory>
#include <optional>
#include <string>

#include "analyzer/pairing.hpp"
#include "cli/options.hpp"
#include "output/recording/trigger.hpp"

namespace bustap::cli {

struct Filters {
    std::optional<Filter> display;
    std::optional<Filter> trigger;
};

/// Everything that takes records, apart from the screen: standard output and the pcap.
class Outputs final : public SegmentSink {
public:
    /// Throws Failure.
    Outputs(const Options& options, Output output, const Filters& filters, const Capture& capture,
            const Library& library, const Notify& warn);

    void add(const Segment& segment) override;

    /// These throw Failure. That includes one that `add` has met, which must not cost the other sinks their
    /// segment.
    void flush();
    void finish();

    bool closed() const { return sinks_.closed(); }
    bool has_failed() const { return failure_.has_value(); }

    /// Empty if no pcap is being written.
    std::string pcap_name() const { return recorder_ && !has_failed() ? recorder_->file_name() : ""; }

private:
    template <typename Action>
    void attempt(Action action);

    Dissector dissector_;
    std::unique_ptr<Recorder> recorder_;
    std::unique_ptr<Trigger> trigger_;
    std::unique_ptr<RecordSink> printer_;
    std::unique_ptr<RecordSink> filtered_;
    RecordFanOut sinks_;
    Pairing pairing_;
    bool is_needed_;
    std::optional<std::string> failure_;
};

}  // namespace bustap::cli
