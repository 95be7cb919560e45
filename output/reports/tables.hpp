#pragma once

// The tables that the screen, the text report and the HTML report share.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "analyzer/statistics/statistics.hpp"
#include "analyzer/statistics/values.hpp"

namespace bustap {

struct Table {
    struct Column {
        std::string_view title;
        bool is_number = false;
        int drop_order = 0;  ///< where room is short, the highest goes first; 0 stays
    };

    std::vector<Column> columns;
    std::vector<std::vector<std::string>> rows;
};

/// It has no rows if there is only one channel.
Table channel_table(const Statistics& statistics);

/// By channel, and then in the order of ChannelStatistics::devices.
Table device_table(const Statistics& statistics);

struct TimingRow {
    const ChannelStatistics* bus;
    const Tally* tally;
};

/// Each bus, its devices, and their commands under them. `rows`, if given, gets what each row stands for.
Table timing_table(const Statistics& statistics, std::vector<TimingRow>* rows = nullptr);

Table value_table(const std::vector<const TrackedValue*>& values, const Statistics& statistics);

/// The heading and then the rows, aligned in at most `width` characters. Empty columns are left out.
std::vector<std::string> lay_out(Table table, std::size_t width);

/// "1,204 frames in 2 min 3 s, 3 problems, load 18 %"
std::string totals_text(const Statistics& statistics);

}  // namespace bustap
