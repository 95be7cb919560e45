#include <algorithm>

#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/wording.hpp"
#include "base/text.hpp"
#include "output/reports/report.hpp"
#include "output/reports/tables.hpp"

namespace bustap {
namespace {

constexpr std::size_t report_width = 80;
constexpr std::size_t most_findings = 5;
constexpr std::size_t most_incidents = 10;
constexpr std::size_t most_devices = 8;

void append_wrapped(std::string& out, std::string_view text, std::string_view indent = "") {
    for (const std::string& line : wrap(text, report_width - indent.size()))
        out.append(indent).append(line) += '\n';
}

/// About two lines of it, cut between the items of its list.
std::string abridged(const std::string& text) {
    const std::size_t cut =
        text.size() > 2 * report_width ? text.rfind("; ", 2 * report_width - 30) : std::string::npos;
    return cut == std::string::npos ? text : text.substr(0, cut) + "; -V shows all.";
}

void append_findings(std::string& out, const Report& report, bool in_full) {
    const Findings& findings = report.findings;
    const std::size_t shown = in_full ? findings.size() : std::min(findings.size(), most_findings);
    for (const Finding& finding : std::span(findings).first(shown)) {
        out += fmt::format("{} {}{}{}\n", to_string(finding.severity), finding.code,
                           report.place_of(finding.channel), records_text(finding, 4, ", "));
        append_wrapped(
            out, in_full || finding.severity > Severity::info ? finding.text : abridged(finding.text), "  ");
        if (in_full || finding.severity > Severity::info)
            append_wrapped(out, "Next: " + finding.advice, "  ");
    }
    if (shown < findings.size())
        out += fmt::format("and {}; -V shows all\n", counted(findings.size() - shown, "more finding"));
}

void append_incidents(std::string& out, const Report& report, bool in_full) {
    const std::size_t shown =
        in_full ? report.incidents.size() : std::min(report.incidents.size(), most_incidents);
    if (shown > 0) out += fmt::format("\n{}\n", counted(report.incidents.size(), "incident"));
    for (const ListedIncident& incident : std::span(report.incidents).first(shown))
        append_wrapped(out,
                       fmt::format("{} ({}{}, record {})", incident.text, incident.code,
                                   report.place_of(incident.channel), incident.records.front()),
                       "  ");
    if (shown < report.incidents.size())
        out +=
            fmt::format("and {}; -V shows all\n", counted(report.incidents.size() - shown, "more incident"));
}

void append_table(std::string& out, Table table, std::size_t most_rows, std::size_t table_width,
                  std::string_view row_name) {
    if (table.rows.empty()) return;
    const std::size_t hidden = table.rows.size() - std::min(table.rows.size(), most_rows);
    table.rows.resize(table.rows.size() - hidden);
    out += '\n';
    for (const std::string& line : lay_out(std::move(table), table_width)) out.append(line) += '\n';
    if (hidden > 0)
        out += fmt::format("and {}; -V shows all\n", counted(hidden, fmt::format("more {}", row_name)));
}

}  // namespace

std::string text_report(const Report& report, bool in_full) {
    const Statistics& statistics = report.statistics;
    std::string out;
    append_wrapped(out, report.title());
    append_wrapped(out, totals_text(statistics) + ". " + report.caveats());
    out += '\n';
    append_wrapped(out, report.reassurance());
    append_findings(out, report, in_full);
    constexpr std::size_t unlimited = 100'000;
    const std::size_t most_rows = in_full ? unlimited : most_devices;
    const std::size_t width = in_full ? unlimited : report_width;
    append_table(out, channel_table(statistics), most_rows, width, "channel");
    append_table(out, device_table(statistics), most_rows, width, "device");
    append_incidents(out, report, in_full);
    if (in_full) append_table(out, timing_table(statistics), unlimited, unlimited, "row");
    return out;
}

}  // namespace bustap
