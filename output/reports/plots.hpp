#pragma once

// What the screen's and the HTML report's plots show, apart from how they are drawn.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "analyzer/statistics/statistics.hpp"
#include "analyzer/statistics/values.hpp"

namespace bustap {

struct Plot {
    struct Range {
        double low = 0;
        double high = 0;
    };

    /// Where a value lies between `bottom` and `top`, from 0 to 1.
    double height_of(double value) const { return top > bottom ? (value - bottom) / (top - bottom) : 0.5; }

    std::string title;
    bool has_bars = true;  ///< or else a line
    std::vector<std::optional<Range>> columns;
    double bottom = 0;
    double top = 0;
    std::string left;  ///< the ends of the horizontal axis
    std::string right;
};

/// "12.5": a mark on a vertical axis.
std::string axis_text(double value);

Plot load_plot(const ChannelStatistics& statistics, std::size_t columns);
Plot problem_plot(const ChannelStatistics& statistics, std::size_t columns);
Plot latency_plot(const Histogram& latency, std::size_t columns);
Plot trend_plot(const TrackedValue& value, const ChannelStatistics& statistics, std::size_t columns);

}  // namespace bustap
