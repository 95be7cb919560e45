#include "capture/traces/csv_row.hpp"

#include "base/text.hpp"

namespace bustap {

std::optional<std::vector<std::string>> split_csv(std::string_view row, char separator) {
    std::vector<std::string> cells(1);
    bool quoted = false;
    bool was_quoted = false;
    for (std::size_t at = 0; at <= row.size(); ++at) {
        const char letter = at < row.size() ? row[at] : separator;
        if (letter == '"' && quoted && row.substr(at + 1).starts_with('"')) {
            cells.back() += row[at++];
        } else if (letter == '"' &&
                   (quoted ||
                    (trim(cells.back()).empty() && row.find('"', at + 1) != std::string_view::npos) ||
                    (trim(cells.back()).empty() && at + 1 == row.size()))) {
            if (!quoted) cells.back().clear();
            quoted = !quoted;
            was_quoted = true;
        } else if (letter == separator && !quoted) {
            if (!std::exchange(was_quoted, false)) cells.back() = trim(cells.back());
            cells.emplace_back();
        } else if (quoted || !was_quoted) {
            cells.back() += letter;
        }
    }
    cells.pop_back();
    return quoted ? std::nullopt : std::optional(cells);
}

}  // namespace bustap
