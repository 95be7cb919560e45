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

std::string device_name(Address address, const ChannelStatistics& statistics) {
    const Binding binding = statistics.binding(address);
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

/// Tables are made with the channel in their first column, which goes if there is only one.
Table with_channels_if_several(Table table, const Statistics& statistics) {
    if (!statistics.capture().has_several_channels) drop_column(table, 0);
    return table;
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

Table channel_table(const Statistics& statistics) {
    Table table{{{"channel"},
                 {"protocol"},
                 {"line", false, 1},
                 {"devices", true},
                 {"frames", true},
                 {"problems", true},
                 {"load", true, 2}}};
    if (!statistics.capture().has_several_channels) return table;
    for (const ChannelStatistics& bus : statistics.channels()) {
        const Channel& channel = bus.channel();
        const std::string can_rate =
            channel.can_bit_rate ? fmt::format("{} bit/s", *channel.can_bit_rate) : "";
        const auto load = bus.line.load();
        table.rows.push_back(
            {channel.name, std::string(channel.protocol != nullptr ? channel.protocol_title() : "unknown"),
             channel.line ? line_text(*channel.line, channel) : can_rate, with_commas(bus.devices.size()),
             with_commas(bus.line.frames), with_commas(bus.line.problems), load ? percent_text(*load) : ""});
    }
    return table;
}

Table device_table(const Statistics& statistics) {
    Table table{{{"channel"},
                 {"device"},
                 {"state"},
                 {"requests", true},
                 {"replies", true, 4},
                 {"no reply", true},
                 {"retries", true, 5},
                 {"damaged", true, 1},
                 {"status", true, 3},
                 {"errors", true},
                 {"latency", true, 2},
                 {"identity", false, 6}}};
    for (const ChannelStatistics& bus : statistics.channels()) {
        for (const auto& [address, device] : bus.devices) {
            const Tally& tally = device.tally;
            table.rows.push_back(
                {bus.channel().name, device_name(address, bus), device_state(address, bus),
                 with_commas(tally.requests), with_commas(tally.replies), with_commas(tally.unanswered),
                 with_commas(tally.retries), with_commas(tally.checksum_errors),
                 with_commas(tally.status_errors), percent_text(tally.error_rate()),
                 tally.latency.empty() ? "" : duration_text(tally.latency.median(), bus.channel().resolution),
                 bus.identity(address)});
        }
    }
    return with_channels_if_several(std::move(table), statistics);
}

Table timing_table(const Statistics& statistics, std::vector<TimingRow>* rows) {
    Table table{{{"device, command"},
                 {"count", true},
                 {"errors", true, 3},
                 {"min", true, 2},
                 {"median", true},
                 {"99 %", true, 1},
                 {"max", true},
                 {"period", true},
                 {"jitter", true}}};
    for (const ChannelStatistics& bus : statistics.channels()) {
        const std::string indent = bus.shown_name().empty() ? "" : " ";
        const auto add = [&](const std::string& name, const Tally& tally, const CommandTally* rhythm) {
            table.rows.push_back(timing_row(name, tally, rhythm, bus.channel().resolution));
            if (rows != nullptr) rows->push_back({&bus, &tally});
        };
        add(bus.shown_name().empty() ? "whole bus" : bus.channel().name, bus.line.tally, nullptr);
        for (const auto& [address, device] : bus.devices) {
            add(indent + device_name(address, bus), device.tally, device.main_command());
            for (const auto& [name, command] : device.commands)
                add(fmt::format("{}  {}", indent, name), command, &command);
        }
    }
    return table;
}

Table value_table(const std::vector<const TrackedValue*>& values, const Statistics& statistics) {
    Table table{{{"channel"},
                 {"device"},
                 {"value"},
                 {"latest"},
                 {"min", true, 1},
                 {"max", true, 1},
                 {"changes", true, 2},
                 {"field", false, 3}}};
    for (const TrackedValue* const value : values) {
        const ChannelStatistics& bus = statistics.channels()[value->channel];
        const Series::Bin whole = value->trend.whole();
        const bool is_quantity = whole.count > 0 && value->text.empty();
        table.rows.push_back(
            {bus.channel().name, device_name(value->address, bus),
             value->label + (value->written ? " (written)" : "") + (value->assumed ? " (assumed)" : ""),
             value->reading(), is_quantity ? rounded(whole.min) : "", is_quantity ? rounded(whole.max) : "",
             with_commas(value->changes), value->name});
    }
    return with_channels_if_several(std::move(table), statistics);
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
    const LineStatistics& line = statistics.totals();
    std::string text = counted(line.frames, "frame");
    if (line.span() > Duration{}) text += " in " + duration_text(line.span());
    text += ", " + counted(line.problems, "problem");
    if (line.noise_bytes > 0) text += fmt::format(", {} of noise", counted(line.noise_bytes, "byte"));
    if (const auto load = statistics.load()) text += ", load " + percent_text(*load);
    return text;
}

}  // namespace bustap
