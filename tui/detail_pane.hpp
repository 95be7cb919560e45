#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "tui/history/analysis.hpp"
#include "tui/list_cursor.hpp"

namespace bustap::tui {

/// The fields of one exchange, beside its bytes.
class DetailPane {
public:
    /// Without the focus, it leaves out the framing where there is no room for it.
    void draw(Area area, std::uint64_t head, Analysis& analysis, bool has_focus);

    bool handle(Key key) { return cursor_.move(key, lines_.size()); }

private:
    struct Line {
        std::string text;
        Style style;
        std::uint64_t record = 0;
        std::size_t offset = 0;
        std::size_t length = 0;
        bool essential = true;
    };

    void add_record(const Record& record, Dissector& dissector, std::size_t width);
    void add_lines(Line line, std::string_view lead, std::size_t width);
    static int draw_bytes(Area area, const Record& record, const Line* selected);

    std::vector<Line> lines_;
    ListCursor cursor_;
};

}  // namespace bustap::tui
