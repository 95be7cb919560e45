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

/// In the order of Statistics::devices.
Table device_table(const Statistics& statistics);

/// Each device, and its commands under it. `tallies`, if given, gets the tally of each row.
Table timing_table(const Statistics& statistics, std::vector<const Tally*>* tallies = nullptr);

Table value_table(const std::vector<const TrackedValue*>& values, const Statistics& statistics);

/// The heading and then the rows, aligned in at most `width` characters. Empty columns are left out.
std::vector<std::string> lay_out(Table table, std::size_t width);

/// "1,204 frames in 2 min 3 s, 3 problems, load 18 %"
std::string totals_text(const Statistics& statistics);

}  // namespace bustap
