#include "cli/outputs.hpp"

#include "cli/console.hpp"
#include "cli/signals.hpp"
#include "output/records/csv_format.hpp"
#include "output/records/filtered_sink.hpp"
#include "output/records/json_format.hpp"
#include "output/records/stream_output.hpp"
#include "output/reports/report.hpp"

namespace bustap::cli {
namespace {

std::unique_ptr<RecordSink> make_printer(Output output, TextOptions text, const Filter* filter,
                                         Dissector& dissector) {
    using Format = ReportOutput::Format;
    OutputFile file("-", true, &stop_requested());
    text.colour = wants_colour();
    const auto stream = [&](const MakeFormat& make_format) {
        return std::make_unique<StreamOutput>(std::move(file), dissector, make_format);
    };
    switch (output) {
        case Output::text: return stream([&] { return std::make_unique<TextFormat>(text); });
        case Output::json: return stream([] { return std::make_unique<JsonFormat>(); });
        case Output::csv: return stream([] { return std::make_unique<CsvFormat>(); });
        case Output::report:
            return std::make_unique<ReportOutput>(std::move(file), dissector,
                                                  text.all_fields ? Format::full_text : Format::text, filter);
        case Output::report_json:
            return std::make_unique<ReportOutput>(std::move(file), dissector, Format::json, filter);
        case Output::html:
            return std::make_unique<ReportOutput>(std::move(file), dissector, Format::html, filter);
        default: return nullptr;
    }
}

}  // namespace

Outputs::Outputs(const Options& options, Output output, const Filters& filters, const Capture& capture,
                 const Library& library, const Notify& warn)
    : dissector_(capture, library),
      pairing_(dissector_, sinks_),
      is_needed_((output != Output::tui && output != Output::none) || options.recorder) {
    // The pcap comes first, so that it is up to date even if standard output then blocks.
    if (options.recorder) {
        RecorderOptions recording = *options.recorder;
        recording.stopping = &stop_requested();
        recorder_ = std::make_unique<Recorder>(recording, dissector_, warn);
        if (filters.trigger)
            trigger_ = std::make_unique<Trigger>(*filters.trigger, options.before, options.after, dissector_,
                                                 *recorder_);
        sinks_.attach(trigger_ ? static_cast<RecordSink&>(*trigger_) : *recorder_);
    }
    printer_ = make_printer(output, options.text, filters.display ? &*filters.display : nullptr, dissector_);
    const bool is_report = output >= Output::report;  // which needs to see the rest too
    if (printer_ && filters.display && !is_report)
        filtered_ = std::make_unique<FilteredSink>(*filters.display, dissector_, *printer_);
    if (printer_) sinks_.attach(filtered_ ? *filtered_ : *printer_);
}

template <typename Action>
void Outputs::attempt(Action action) {
    try {
        action();
    } catch (const Failure& failure) {
        if (!failure_) failure_ = failure.what();
    }
}

void Outputs::add(const Segment& segment) {
    if (is_needed_ && !failure_) attempt([&] { pairing_.add(segment); });
}

void Outputs::flush() {
    if (!failure_) attempt([this] { sinks_.flush(); });
    if (failure_) throw Failure("{}", *failure_);
}

void Outputs::finish() {
    attempt([this] { sinks_.finish(); });
    if (failure_) throw Failure("{}", *failure_);
}

}  // namespace bustap::cli
