#include "output/reports/plots.hpp"

#include <algorithm>
#include <cmath>

#include "analyzer/wording.hpp"

namespace bustap {
namespace {

std::string position_text(std::int64_t position, const ChannelStatistics& statistics) {
    if (!statistics.channel().is_timed())
        return fmt::format("record {}",
                           std::min(static_cast<std::uint64_t>(position), statistics.line.records));
    const Timestamp time = std::min(Timestamp(Duration(position)), statistics.line.end());
    return duration_text(
        std::chrono::round<std::chrono::milliseconds>(time - statistics.line.start().value_or(time)));
}

Plot over_time(std::string title, const Series& series, const ChannelStatistics& statistics) {
    return {.title = std::move(title),
            .left = position_text(series.start(), statistics),
            .right = position_text(series.end(), statistics)};
}

void add_bar(Plot& plot, double height) {
    plot.columns.push_back(height > 0 ? std::optional(Plot::Range{0, height}) : std::nullopt);
    plot.top = std::max(plot.top, height);
}

/// Each bar is the greatest of the sums that it covers, so that a short burst stays visible.
Plot sums(std::string title, const Series& series, double factor, double most,
          const ChannelStatistics& statistics, std::size_t columns) {
    Plot plot = over_time(std::move(title), series, statistics);
    const auto bins = series.bins();
    for (std::size_t column = 0; column < columns && !bins.empty(); ++column) {
        const std::size_t first = column * bins.size() / columns;
        const auto covered =
            bins.subspan(first, std::max<std::size_t>(1, (column + 1) * bins.size() / columns - first));
        const double height = std::min(most, factor * std::ranges::max(covered, {}, &Series::Bin::sum).sum);
        add_bar(plot, height < 1 ? height : std::round(height));
    }
    return plot;
}

std::string per_bin(const Series& series, const ChannelStatistics& statistics) {
    return statistics.channel().is_timed() ? duration_text(Duration(series.bin_width()))
                                           : fmt::format("{} records", series.bin_width());
}

}  // namespace

std::string axis_text(double value) {
    return fmt::format("{:.5g}", value);
}

Plot load_plot(const ChannelStatistics& statistics, std::size_t columns) {
    const Series& series = statistics.line.busy_seconds;
    if (!statistics.line.load())
        return sums("Frames per " + per_bin(series, statistics), series, 1, 1e30, statistics, columns);
    return sums("Bus load in %", series, 100 / to_seconds(Duration(series.bin_width())), 100, statistics,
                columns);
}

Plot problem_plot(const ChannelStatistics& statistics, std::size_t columns) {
    const Series& series = statistics.line.problem_counts;
    return sums("Problems per " + per_bin(series, statistics), series, 1, 1e30, statistics, columns);
}

Plot latency_plot(const Histogram& latency, std::size_t columns) {
    Plot plot{.title = "Replies by latency",
              .left = duration_text(latency.min()),
              .right = duration_text(latency.max())};
    for (const std::uint64_t count : latency.spread(columns)) add_bar(plot, static_cast<double>(count));
    return plot;
}

Plot trend_plot(const TrackedValue& value, const ChannelStatistics& statistics, std::size_t columns) {
    Plot plot = over_time(fmt::format("{} {} device {}{}{}", value.label, value.written ? "written to" : "of",
                                      value.address.text(), value.unit.empty() ? "" : " in ", value.unit),
                          value.trend, statistics);
    plot.has_bars = false;
    plot.bottom = value.trend.whole().min;
    plot.top = value.trend.whole().max;
    for (const Series::Bin& bin : value.trend.resample(columns)) {
        plot.columns.push_back(bin.count > 0 ? std::optional(Plot::Range{bin.min, bin.max}) : std::nullopt);
    }
    return plot;
}

}  // namespace bustap
