#include <algorithm>

#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/wording.hpp"
#include "base/text.hpp"
#include "output/reports/plots.hpp"
#include "output/reports/report.hpp"
#include "output/reports/tables.hpp"

namespace bustap {
namespace {

constexpr std::size_t plot_columns = 120;
constexpr std::size_t most_trends = 12;
constexpr std::size_t most_plotted_channels = 16;
constexpr std::size_t most_values = 500;

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --rule: #8884; --plot: #2b7bba; --error: #d33; --warning: #c80; --info: #888; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin-top: 2rem; } small, th, .axis { opacity: .7; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; width: 100%; font-size: 14px; }
th, td { text-align: left; padding: .25rem .5rem; border-bottom: 1px solid var(--rule); white-space: pre; }
td:last-child { white-space: pre-wrap; } .number { text-align: right; font-variant-numeric: tabular-nums; }
.finding { border-left: 4px solid var(--tone); padding: 0 1rem; margin: 1rem 0; break-inside: avoid; }
.finding p { margin: .25rem 0; } .finding b { color: var(--tone); }
.error { --tone: var(--error); } .warning { --tone: var(--warning); } .info { --tone: var(--info); }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(19rem, 1fr)); gap: 1.5rem; }
figure { margin: 0; break-inside: avoid; } .axis { display: flex; justify-content: space-between; font-size: 12px; }
svg { display: block; width: 100%; height: 7rem; border: solid var(--rule); border-width: 0 0 1px 1px; overflow: visible; }
.bars { fill: var(--plot); } .line { fill: none; stroke: var(--plot); stroke-width: 2; stroke-linecap: round; vector-effect: non-scaling-stroke; }
</style>
)";

std::string escaped(std::string_view text) {
    std::string safe;
    for (const char letter : text) {
        if (contains("<>&\"'", {&letter, 1})) {
            safe += fmt::format("&#{};", int{letter});
        } else {
            safe += letter;
        }
    }
    return safe;
}

std::string findings_section(const Report& report) {
    std::string html = "<h2>Findings</h2>\n";
    if (!report.reassurance().empty()) html += fmt::format("<p>{}</p>\n", report.reassurance());
    for (const Finding& finding : report.findings) {
        html += fmt::format(
            "<div class=\"finding {0}\"><p><b>{0}</b> <small>{1}{2}</small></p><p>{3}</p><p><em>Next:</em> "
            "{4}</p></div>\n",
            to_string(finding.severity), finding.code,
            escaped(report.place_of(finding.channel)) + records_text(finding, 10, ", "),
            escaped(finding.text), escaped(finding.advice));
    }
    return html;
}

std::string incidents_section(const Report& report) {
    if (report.incidents.empty()) return "";
    std::string html = "<h2>Incidents</h2>\n<ol>\n";
    for (const ListedIncident& incident : report.incidents) {
        html +=
            fmt::format("<li>{} <small>{}{}, record {}</small></li>\n", escaped(incident.text), incident.code,
                        escaped(report.place_of(incident.channel)), incident.records.front());
    }
    return html + "</ol>\n";
}

std::string table_section(std::string_view title, const Table& table) {
    if (table.rows.empty()) return "";
    const auto cell = [&](std::string_view tag, std::size_t column, std::string_view text) {
        return fmt::format("<{0}{1}>{2}</{0}>", tag,
                           table.columns[column].is_number ? " class=\"number\"" : "", escaped(text));
    };
    std::string html = fmt::format("<h2>{}</h2>\n<div class=\"scroll\"><table>\n<tr>", title);
    for (std::size_t column = 0; column < table.columns.size(); ++column)
        html += cell("th", column, table.columns[column].title);
    for (const auto& row : table.rows) {
        html += "</tr>\n<tr>";
        for (std::size_t column = 0; column < row.size(); ++column) html += cell("td", column, row[column]);
    }
    return html + "</tr>\n</table></div>\n";
}

std::string figure(const Plot& plot) {
    std::string path;
    double level = 0;
    for (std::size_t x = 0; x < plot.columns.size(); ++x) {
        const std::optional<Plot::Range>& column = plot.columns[x];
        if (!column) continue;
        const double low = 100 * (1 - plot.height_of(column->low));
        const double high = 100 * (1 - plot.height_of(column->high));
        if (plot.has_bars) {
            path += fmt::format("M{} 100V{:.1f}h1V100z", x, std::min(high, 98.0));
            continue;
        }
        // In steps, since nothing is known between two readings; and through a range from its nearer end.
        const bool falls = std::abs(level - high) < std::abs(level - low);
        level = falls ? low : high;
        path += fmt::format(fmt::runtime(path.empty() ? "M{} {:.1f}V{:.1f}" : "H{}V{:.1f}V{:.1f}"), x,
                            falls ? high : low, level);
    }
    return fmt::format(
        "<figure><figcaption>{0} <small>{1} to {2}</small></figcaption><svg role=\"img\" aria-label=\"{0}\" "
        "viewBox=\"0 0 {3} 100\" preserveAspectRatio=\"none\"><path class=\"{4}\" d=\"{5}\"/></svg><div "
        "class=\"axis\"><span>{6}</span><span>{7}</span></div></figure>\n",
        escaped(plot.title), axis_text(plot.bottom), axis_text(plot.top), plot.columns.size(),
        plot.has_bars ? "bars" : "line", path, escaped(plot.left), escaped(plot.right));
}

std::string plots_section(const ChannelStatistics& statistics, std::vector<const TrackedValue*> values) {
    if (statistics.line.records == 0) return "";
    std::string html =
        fmt::format("<h2>Over time{}{}</h2>\n<div class=\"plots\">\n",
                    statistics.shown_name().empty() ? "" : ": ", escaped(statistics.shown_name())) +
        figure(load_plot(statistics, plot_columns)) + figure(problem_plot(statistics, plot_columns));
    if (!statistics.line.tally.latency.empty())
        html += figure(latency_plot(statistics.line.tally.latency, plot_columns / 3));
    std::erase_if(values, [&](const TrackedValue* value) {
        return value->channel != statistics.index() || value->changes == 0 || value->trend.bins().empty();
    });
    std::ranges::stable_sort(values, std::greater(), &TrackedValue::changes);
    values.resize(std::min(values.size(), most_trends));
    for (const TrackedValue* const value : values)
        html += figure(trend_plot(*value, statistics, plot_columns));
    return html + "</div>\n";
}

}  // namespace

std::string html_report(const Report& report, const Values& values) {
    const Statistics& statistics = report.statistics;
    const Channel& channel = statistics.capture().channels.front();
    const std::string title = escaped(report.title());
    const auto start = statistics.totals().start();
    std::string html = fmt::format(
        "{}<title>Bus report: {}</title>\n</head>\n<body>\n<h1>Bus report</h1>\n<p>{}{}<br>{}. {}</p>\n",
        head, title, title,
        start && channel.clock == Clock::calendar ? ", from " + moment_text(*start, channel.clock) : "",
        escaped(totals_text(statistics)), escaped(report.caveats()));
    std::vector<const TrackedValue*> listed = values.all();
    html += findings_section(report) + incidents_section(report) +
            table_section("Channels", channel_table(statistics)) +
            table_section("Devices", device_table(statistics));
    for (const ChannelStatistics& bus : statistics.channels()) {
        if (bus.index() < most_plotted_channels) html += plots_section(bus, listed);
    }
    if (channel.is_timed()) html += table_section("Latency and poll period", timing_table(statistics));
    const std::size_t hidden = listed.size() - std::min(listed.size(), most_values);
    listed.resize(listed.size() - hidden);
    html += table_section("Values", value_table(listed, statistics));
    if (hidden > 0)
        html += fmt::format("<p>And {}, which -T csv lists.</p>\n", counted(hidden, "more value"));
    return html + "<p><small>Made by bustap, which only listens.</small></p>\n</body>\n</html>\n";
}

}  // namespace bustap
