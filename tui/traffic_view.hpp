#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <string>

#include "tui/detail_pane.hpp"
#include "tui/view_context.hpp"

namespace bustap::tui {

/// The list of exchanges, over the fields and bytes of the selected one.
class TrafficView final : public View {
public:
    TrafficView(ViewContext& context, bool follows, TimeStyle time_style)
        : context_(context), follows_(follows), time_style_(time_style) {}

    std::string_view title() const override { return "Traffic"; }
    std::string_view hints() const override {
        return "/ filter  e next problem  Tab pane  space pause  w save  ? help  q quit";
    }
    void draw(Area area) override;
    bool handle(Key key) override;

    bool follows() const { return follows_; }

private:
    using RowTest = std::function<bool(std::uint64_t head)>;

    void find_cursor();
    void select(std::size_t row);
    void draw_list(Area area);
    std::string time_text(std::size_t row) const;
    std::string empty_text() const;
    bool handle_search(Key key);
    void seek(bool forwards, std::string what, RowTest test);
    void seek_text(bool forwards);

    ViewContext& context_;
    bool follows_;
    TimeStyle time_style_;
    bool detail_has_focus_ = false;
    ListCursor cursor_;

    // Rows come and go with filters and time, so the place in the list is kept by record numbers.
    std::uint64_t selected_ = 0;
    std::uint64_t top_ = 0;

    std::set<std::uint64_t> marks_;
    std::string sought_;
    DetailPane detail_;
};

}  // namespace bustap::tui
