#include <algorithm>

#include "output/reports/tables.hpp"
#include "tui/plot_drawing.hpp"
#include "tui/views.hpp"

namespace bustap::tui {
namespace {

class ValuesView final : public View {
public:
    explicit ValuesView(ViewContext& context) : context_(context) {}

    std::string_view title() const override { return "Values"; }
    std::string_view hints() const override {
        return "Enter its latest record  * just changed  ? help  q quit";
    }

    void draw(Area area) override {
        const Analysis& analysis = context_.workspace.analysis();
        const std::vector<const TrackedValue*> values = analysis.values.all();
        if (values.empty()) {
            area.put(2, 1, "No value has been read or written yet.");
            return;
        }
        const int list_height = area.height() < 12
                                    ? area.height()
                                    : std::min(area.height() * 3 / 5, static_cast<int>(values.size()) + 1);
        draw_list(area.rows(0, list_height), values, analysis.statistics);
        area.rows(list_height, 1).fill("─", faint);
        if (analysis.values.untracked() > 0)
            area.put(2, list_height, fmt::format(" only the first {} values are kept ", Values::limit));

        const Area below = area.rows(list_height + 1);
        const TrackedValue& selected = *values[cursor_.selected];
        if (selected.trend.bins().empty()) {
            below.columns(1).put_wrapped(0, fmt::format("{}: {}", selected.label, selected.reading()));
        } else {
            draw_plot(below, trend_plot(selected, analysis.statistics.channels()[selected.channel],
                                        plot_columns(below)));
        }
    }

    bool handle(Key key) override {
        const std::vector<const TrackedValue*> values = context_.workspace.analysis().values.all();
        if (cursor_.move(key, values.size())) return true;
        if (key != keys::enter || cursor_.selected >= values.size()) return false;
        context_.show_record(values[cursor_.selected]->last_record);
        return true;
    }

private:
    /// There may be thousands, so only those on the screen are laid out.
    void draw_list(Area area, const std::vector<const TrackedValue*>& values, const Statistics& statistics) {
        cursor_.settle(values.size(), area.height() - 1);
        const auto first = values.begin() + static_cast<std::ptrdiff_t>(cursor_.top);
        const std::vector visible(
            first, first + static_cast<std::ptrdiff_t>(std::min(cursor_.page, values.size() - cursor_.top)));
        ListCursor on_screen{.selected = cursor_.selected - cursor_.top};
        const auto style_of = [&](std::size_t row) {
            return visible[row]->just_changed ? Style{Tone::write, true} : Style{};
        };
        draw_table(area.columns(1),
                   lay_out(value_table(visible, statistics), static_cast<std::size_t>(area.width() - 3)),
                   on_screen, style_of);
        for (std::size_t row = 0; row < visible.size(); ++row) {
            if (visible[row]->just_changed) area.put(0, static_cast<int>(row) + 1, "*", style_of(row));
        }
    }

    ViewContext& context_;
    ListCursor cursor_;
};

}  // namespace

std::unique_ptr<View> make_values_view(ViewContext& context) {
    return std::make_unique<ValuesView>(context);
}

}  // namespace bustap::tui
