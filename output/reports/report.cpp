#include "output/reports/report.hpp"

#include <fmt/core.h>

#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap {

Report::Report(const Statistics& part, const Statistics& whole, std::string filter_text)
    : Diagnosis(diagnose(whole)), statistics(part), filter(std::move(filter_text)) {
    const auto is_hidden = [&](const auto& entry) {
        const ChannelStatistics& bus = part.channels()[entry.channel];
        if (part.capture().has_several_channels && bus.line.records == 0) return true;
        return entry.address && !bus.devices.contains(*entry.address);
    };
    std::erase_if(findings, is_hidden);
    std::erase_if(incidents, is_hidden);
}

std::string Report::reassurance() const {
    if (!findings.empty() && findings.front().severity > Severity::info) return "";
    const LineStatistics& totals = statistics.totals();
    if (totals.frames == 0) return "There is no frame to judge by.";
    if (totals.problems > 0)
        return fmt::format("No fault stands out from {}. The filter \"problem\" shows all.",
                           counted(totals.problems, "problem"));
    if (totals.noise_bytes > 0)
        return fmt::format(
            "No fault stands out, but no frame accounts for {}. The filter \"kind == noise\" shows them.",
            counted(totals.noise_bytes, "byte"));
    if (totals.tally.replies + totals.tally.unsolicited == 0)
        return "There is no reply to judge by. The capture may have ended before it.";
    return "Nothing wrong was found.";
}

std::string Report::place_of(ChannelIndex channel) const {
    const std::string_view name = statistics.capture().shown_name(channel);
    return name.empty() ? "" : fmt::format(" on {}", name);
}

std::string Report::caveats() const {
    const std::string timing = timing_caveat(statistics.capture());
    return filter.empty() ? timing
                          : fmt::format(
                                "{} The figures cover only what passes the filter \"{}\"; the findings, all "
                                "traffic of those devices.",
                                timing, filter);
}

ReportOutput::ReportOutput(OutputFile file, Dissector& dissector, Format format, const Filter* filter)
    : file_(std::move(file)),
      format_(format),
      filter_(filter),
      whole_(dissector),
      part_(dissector),
      values_(dissector) {
    if (filter == nullptr) return;
    filter_stage_.emplace(*filter, dissector, [this](const Record& record, bool passes) {
        if (passes) part_.add(record);
        if (passes && format_ == Format::html) values_.add(record);
    });
}

void ReportOutput::add(const Record& record) {
    whole_.add(record);
    if (filter_stage_) {
        filter_stage_->add(record);
    } else if (format_ == Format::html) {
        values_.add(record);
    }
}

void ReportOutput::finish() {
    if (filter_stage_) filter_stage_->finish();
    const Report report = filter_stage_ ? Report(part_, whole_, printable(filter_->text())) : Report(whole_);
    if (format_ == Format::html) return file_.write(html_report(report, values_));
    file_.write(format_ == Format::json ? json_report(report)
                                        : text_report(report, format_ == Format::full_text));
}

}  // namespace bustap
