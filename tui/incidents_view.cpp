#include <fmt/core.h>

#include <algorithm>

#include "analyzer/findings/diagnosis.hpp"
#include "tui/views.hpp"

namespace bustap::tui {
namespace {

class IncidentsView final : public View {
public:
    explicit IncidentsView(ViewContext& context) : context_(context) {}

    std::string_view title() const override { return "Incidents"; }
    std::string_view hints() const override { return "Enter its traffic  ? help  q quit"; }

    void draw(Area area) override {
        constexpr int text_height = 5;
        const std::vector<ListedIncident> all = incidents();
        if (all.empty()) {
            area.put(2, 1, "There was no outage, burst of damage, restart, fault or stop.");
            return;
        }
        std::vector<std::string> lines{fmt::format("{:<19}{}", "finding", "when and what")};
        for (const ListedIncident& incident : all) {
            const std::string_view channel = context_.workspace.capture().shown_name(incident.channel);
            lines.push_back(fmt::format("{:<19}{}{}{}", incident.code, channel, channel.empty() ? "" : ": ",
                                        incident.text));
        }
        const int list_height = std::min(std::max(area.height() - text_height, area.height() / 2),
                                         static_cast<int>(lines.size()));
        draw_table(area.rows(0, list_height), lines, cursor_, [](std::size_t /*row*/) { return Style{}; });
        area.rows(list_height, 1).fill("─", faint);
        area.rows(list_height + 1)
            .columns(1, area.width() - 2)
            .put_wrapped(0, all.at(cursor_.selected).text, strong);
    }

    bool handle(Key key) override {
        const std::vector<ListedIncident> all = incidents();
        if (cursor_.move(key, all.size())) return true;
        if (key != keys::enter || cursor_.selected >= all.size()) return false;
        context_.show_record(all[cursor_.selected].records.front());
        return true;
    }

private:
    std::vector<ListedIncident> incidents() const {
        return diagnose(context_.workspace.analysis().statistics).incidents;
    }

    ViewContext& context_;
    ListCursor cursor_;
};

}  // namespace

std::unique_ptr<View> make_incidents_view(ViewContext& context) {
    return std::make_unique<IncidentsView>(context);
}

}  // namespace bustap::tui
