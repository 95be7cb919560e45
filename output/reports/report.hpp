#pragma once

#include <optional>
#include <string>

#include "analyzer/filter/exchange_filter.hpp"
#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/statistics/statistics.hpp"
#include "analyzer/statistics/values.hpp"
#include "analyzer/wording.hpp"
#include "capture/files/output_file.hpp"

namespace bustap {

/// What a report is about.
struct Report : Diagnosis {
    /// Of a whole capture.
    explicit Report(const Statistics& whole) : Diagnosis(diagnose(whole)), statistics(whole) {}
    /// Of the exchanges that passed a filter. A part of the traffic would give false findings, so they are
    /// the whole capture's: those on the line, and on the devices in that part.
    Report(const Statistics& part, const Statistics& whole, std::string filter_text);

    /// The sentence that says that nothing is wrong; empty if there is a finding above info.
    std::string reassurance() const;
    /// How far its figures can be trusted, and what they cover.
    std::string caveats() const;
    /// " on can0" if there are several channels; otherwise empty.
    std::string place_of(ChannelIndex channel) const;
    std::string title() const {
        return capture_title(statistics.capture().source.name, statistics.capture());
    }

    const Statistics& statistics;
    std::string filter;
};

/// About one screen; `in_full` adds every device and command.
std::string text_report(const Report& report, bool in_full);
std::string json_report(const Report& report);
/// One page that needs no other file and runs no script.
std::string html_report(const Report& report, const Values& values);

/// Gathers statistics, and writes a report when the capture ends.
class ReportOutput final : public RecordSink {
public:
    enum class Format : std::uint8_t { text, full_text, json, html };

    /// `filter` may be null.
    ReportOutput(OutputFile file, Dissector& dissector, Format format, const Filter* filter);

    void add(const Record& record) override;
    void finish() override;

private:
    OutputFile file_;
    Format format_;
    const Filter* filter_;
    Statistics whole_;
    Statistics part_;
    Values values_;
    std::optional<ExchangeFilter> filter_stage_;
};

}  // namespace bustap
