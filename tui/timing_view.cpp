#include <algorithm>

#include "output/reports/tables.hpp"
#include "tui/plot_drawing.hpp"
#include "tui/views.hpp"

namespace bustap::tui {
namespace {

class TimingView final : public View {
public:
    explicit TimingView(ViewContext& context) : context_(context) {}

    std::string_view title() const override { return "Timing"; }
    std::string_view hints() const override { return "j k choose whose latency is plotted  ? help  q quit"; }

    void draw(Area area) override {
        const Statistics& statistics = context_.workspace.analysis().statistics;
        std::vector<TimingRow> tallies;
        const auto lines =
            lay_out(timing_table(statistics, &tallies), static_cast<std::size_t>(area.width() - 2));
        rows_ = tallies.size();
        const int list_height = area.height() < 16
                                    ? area.height() - 1
                                    : std::min(area.height() * 2 / 5, static_cast<int>(lines.size()));
        draw_table(area.rows(0, list_height), lines, cursor_, [](std::size_t /*row*/) { return Style{}; });
        area.rows(list_height, 1).fill("─", faint);
        area.put(1, list_height, " " + timing_caveat(statistics.capture()) + " ");

        const Area plots = area.rows(list_height + 1);
        const ChannelStatistics& bus = *tallies[cursor_.selected].bus;
        const Histogram& latency = tallies[cursor_.selected].tally->latency;
        const int left_width = bus.channel().is_timed() ? plots.width() * 9 / 20 : 0;
        const Area left = plots.columns(0, left_width);
        if (latency.empty()) {
            left.put(1, 0, "No reply has been timed.");
        } else {
            draw_plot(left, latency_plot(latency, plot_columns(left)));
        }
        const Area right = plots.columns(left_width);
        draw_plot(right.rows(0, right.height() / 2), load_plot(bus, plot_columns(right)));
        draw_plot(right.rows(right.height() / 2), problem_plot(bus, plot_columns(right)));
    }

    bool handle(Key key) override { return cursor_.move(key, rows_); }

private:
    ViewContext& context_;
    ListCursor cursor_;
    std::size_t rows_ = 0;
};

}  // namespace

std::unique_ptr<View> make_timing_view(ViewContext& context) {
    return std::make_unique<TimingView>(context);
}

}  // namespace bustap::tui
