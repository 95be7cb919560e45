#include <algorithm>
#include <array>

#include "analyzer/findings/diagnosis.hpp"
#include "output/reports/report.hpp"
#include "output/reports/tables.hpp"
#include "tui/views.hpp"

namespace bustap::tui {
namespace {

Style style_of(const Finding& finding) {
    return {
        std::array{Tone::plain, Tone::warning, Tone::error}.at(static_cast<std::size_t>(finding.severity))};
}

class FindingsView final : public View {
public:
    explicit FindingsView(ViewContext& context) : context_(context) {}

    std::string_view title() const override { return "Findings"; }
    std::string_view hints() const override {
        return "Enter its evidence, and the next on each return  ? help  q quit";
    }

    void draw(Area area) override {
        const Report report(context_.workspace.analysis().statistics);
        const Findings& findings = report.findings;
        if (findings.empty()) {
            area.put(2, 1, report.reassurance());
            return;
        }
        std::vector<std::string> lines{fmt::format("{:<9}{:<19}{}", "severity", "finding", "what was seen")};
        for (const Finding& finding : findings) {
            const std::string_view channel = report.statistics.capture().shown_name(finding.channel);
            lines.push_back(fmt::format("{:<9}{:<19}{}{}{}", to_string(finding.severity), finding.code,
                                        channel, channel.empty() ? "" : ": ", finding.text));
        }
        const int list_height = std::min(area.height() / 2, static_cast<int>(lines.size()));
        draw_table(area.rows(0, list_height), lines, cursor_,
                   [&](std::size_t row) { return style_of(findings[row]); });
        area.rows(list_height, 1).fill("─", faint);

        const Finding& selected = findings[cursor_.selected];
        const Area below = area.rows(list_height + 1).columns(1, area.width() - 2);
        int y = below.put_wrapped(0, selected.text, strong);
        y = below.put_wrapped(y + 1, "Next: " + selected.advice);
        below.put_wrapped(y + 1, records_text(selected, Evidence::most_records, "Shown by "), faint);
    }

    bool handle(Key key) override {
        const Findings findings = diagnose(context_.workspace.analysis().statistics).findings;
        if (cursor_.move(key, findings.size())) {
            visits_ = 0;
            return true;
        }
        if (key != keys::enter || cursor_.selected >= findings.size()) return false;
        const std::vector<std::uint64_t>& records = findings[cursor_.selected].records;
        if (!records.empty()) context_.show_record(records[visits_++ % records.size()]);
        return true;
    }

private:
    ViewContext& context_;
    ListCursor cursor_;
    std::size_t visits_ = 0;
};

}  // namespace

std::unique_ptr<View> make_findings_view(ViewContext& context) {
    return std::make_unique<FindingsView>(context);
}

}  // namespace bustap::tui
