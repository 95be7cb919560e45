#include "output/reports/tables.hpp"

#include <algorithm>
#include <numeric>

#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t column_gap = 2;
constexpr std::size_t narrowest_text = 12;

std::string device_name(Address address, const Dissector& dissector) {
    const Binding binding = dissector.binding(address);
    if (binding.profile == nullptr) return address.text();
    return fmt::format("{} {}{}", address.text(), binding.profile->short_name, binding.assumed ? "?" : "");
}

std::vector<std::string> timing_row(std::string name, const Tally& tally, const CommandTally* rhythm,
                                    Duration resolution) {
    const Histogram& latency = tally.latency;
    const auto time = [&](bool known, Duration value) {
        return known ? duration_text(value, resolution) : "";
    };
    const bool periodic = rhythm != nullptr && !rhythm->period.empty();
    return {std::move(name),
            with_commas(tally.requests + tally.unsolicited),
            with_commas(tally.unanswered + tally.checksum_errors + tally.status_errors),
            time(!latency.empty(), latency.min()),
            time(!latency.empty(), latency.median()),
            time(!latency.empty(), latency.quantile(0.99)),
            time(!latency.empty(), latency.max()),
            periodic ? time(true, rhythm->period.median()) : "",
            periodic ? time(true, rhythm->period.standard_deviation()) : ""};
}

std::string rounded(float number) {
    std::string text;
    append_brief_reading(text, {.value = number});
    return text.ends_with(".0") ? text.substr(0, text.size() - 2) : text;
}

void drop_column(Table& table, std::size_t column) {
    const auto offset = static_cast<std::ptrdiff_t>(column);
    table.columns.erase(table.columns.begin() + offset);
    for (auto& row : table.rows) row.erase(row.begin() + offset);
}

std::vector<std::size_t> natural_widths(const Table& table) {
    std::vector<std::size_t> widths(table.columns.size());
    for (std::size_t column = 0; column < widths.size(); ++column) {
        for (const auto& row : table.rows)
            widths[column] = std::max(widths[column], count_characters(row[column]));
        widths[column] = std::max(widths[column], table.columns[column].title.size());
    }
    return widths;
}

/// Narrows the widest texts until the columns fit. False if they would become too narrow to read.
bool squeeze(std::vector<std::size_t>& widths, std::size_t width, std::size_t narrowest) {
    while (std::accumulate(widths.begin(), widths.end(), column_gap * (widths.size() - 1)) > width) {
        const auto widest = std::ranges::max_element(widths);
        if (*widest <= narrowest) return false;
        --*widest;
    }
    return true;
}

}  // namespace

Table device_table(const Statistics& statistics) {
    Table table{{{"device"},
                 {"state"},
                 {"requests", true},
                 {"replies", true, 3},
                 {"no reply", true},
                 {"retries", true, 4},
                 {"damaged", true},
                 {"status", true, 2},
                 {"errors", true},
                 {"latency", true, 1},
                 {"identity", false, 5}}};
    for (const auto& [address, device] : statistics.devices) {
        const Tally& tally = device.tally;
        table.rows.push_back(
            {device_name(address, statistics.dissector()), device_state(device, statistics),
             with_commas(tally.requests), with_commas(tally.replies), with_commas(tally.unanswered),
             with_commas(tally.retries), with_commas(tally.checksum_errors), with_commas(tally.status_errors),
             percent_text(tally.error_rate()),
             tally.latency.empty() ? ""
                                   : duration_text(tally.latency.median(), statistics.capture().resolution),
             statistics.dissector().identity(address)});
    }
    return table;
}

Table timing_table(const Statistics& statistics, std::vector<const Tally*>* tallies) {
    Table table{{{"device, command"},
                 {"count", true},
                 {"errors", true, 3},
                 {"min", true, 2},
                 {"median", true},
                 {"99 %", true, 1},
                 {"max", true},
                 {"period", true},
                 {"jitter", true}}};
    const auto add = [&](std::string name, const Tally& tally, const CommandTally* rhythm) {
        table.rows.push_back(timing_row(std::move(name), tally, rhythm, statistics.capture().resolution));
        if (tallies != nullptr) tallies->push_back(&tally);
    };
    add("whole bus", statistics.line.tally, nullptr);
    for (const auto& [address, device] : statistics.devices) {
        add(device_name(address, statistics.dissector()), device.tally, device.main_command());
        for (const auto& [name, command] : device.commands) add("  " + name, command, &command);
    }
    return table;
}

Table value_table(const std::vector<const TrackedValue*>& values, const Statistics& statistics) {
    Table table{{{"device"},
                 {"value"},
                 {"latest"},
                 {"min", true, 1},
                 {"max", true, 1},
                 {"changes", true, 2},
                 {"field", false, 3}}};
    for (const TrackedValue* const value : values) {
        const Series::Bin whole = value->trend.whole();
        const bool is_quantity = whole.count > 0 && value->text.empty();
        table.rows.push_back(
            {device_name(value->address, statistics.dissector()),
             value->label + (value->written ? " (written)" : "") + (value->assumed ? " (assumed)" : ""),
             value->reading(), is_quantity ? rounded(whole.min) : "", is_quantity ? rounded(whole.max) : "",
             with_commas(value->changes), value->name});
    }
    return table;
}

std::vector<std::string> lay_out(Table table, std::size_t width) {
    for (std::size_t column = table.columns.size(); column-- > 1 && !table.rows.empty();) {
        if (std::ranges::all_of(table.rows, [&](const auto& row) { return row[column].empty(); }))
            drop_column(table, column);
    }
    std::vector<std::size_t> widths = natural_widths(table);
    while (!squeeze(widths, width, 2 * narrowest_text)) {
        const auto least_needed = std::ranges::max_element(table.columns, {}, &Table::Column::drop_order);
        if (least_needed->drop_order == 0) break;
        drop_column(table, static_cast<std::size_t>(least_needed - table.columns.begin()));
        widths = natural_widths(table);
    }
    squeeze(widths, width, narrowest_text);

    std::vector<std::string> titles(table.columns.size());
    std::ranges::transform(table.columns, titles.begin(),
                           [](const Table::Column& column) { return std::string(column.title); });
    table.rows.insert(table.rows.begin(), titles);
    std::vector<std::string> lines;
    for (const auto& row : table.rows) {
        std::string& line = lines.emplace_back();
        for (std::size_t column = 0; column < row.size(); ++column) {
            const std::string cell = shorten(row[column], widths[column]);
            const std::string padding(widths[column] - count_characters(cell), ' ');
            line.append(table.columns[column].is_number ? padding + cell : cell + padding)
                .append(column_gap, ' ');
        }
        line.erase(line.find_last_not_of(' ') + 1);
    }
    return lines;
}

std::string totals_text(const Statistics& statistics) {
    const LineStatistics& line = statistics.line;
    std::string text = counted(line.frames, "frame");
    if (line.span() > Duration{}) text += " in " + duration_text(line.span());
    text += ", " + counted(line.problems, "problem");
    if (line.noise_bytes > 0) text += fmt::format(", {} of noise", counted(line.noise_bytes, "byte"));
    if (const auto load = line.load()) text += ", load " + percent_text(*load);
    return text;
}

}  // namespace bustap
