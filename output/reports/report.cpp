#include "output/reports/report.hpp"

#include <fmt/core.h>

#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap {

Report::Report(const Statistics& part, const Statistics& whole, std::string filter_text)
    : statistics(part), findings(diagnose(whole)), filter(std::move(filter_text)) {
    std::erase_if(findings, [&](const Finding& finding) {
        const bool is_channel_shown =
            !part.capture().has_several_channels || part.channels()[finding.channel].line.records > 0;
        if (!is_channel_shown) return true;
        return finding.address && !part.channels()[finding.channel].devices.contains(*finding.address);
    });
}

std::string Report::reassurance() const {
    if (!findings.empty() && findings.front().severity > Severity::info) return "";
    if (statistics.totals().frames == 0) return "There is no frame to judge by.";
    if (statistics.totals().problems == 0) return "Nothing wrong was found.";
    return fmt::format("No fault stands out from {}. The filter \"problem\" shows all.",
                       counted(statistics.totals().problems, "problem"));
}

std::string Report::place_of(const Finding& finding) const {
    const std::string_view channel = statistics.capture().shown_name(finding.channel);
    return channel.empty() ? "" : fmt::format(" on {}", channel);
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
