#include "tui/screen.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/text.hpp"
#include "tui/saving.hpp"
#include "tui/views.hpp"

namespace bustap::tui {
namespace {

constexpr int least_width = 40;
constexpr int least_height = 8;

constexpr std::string_view help = R"(1 to 6, h l, left right  change the view
j k, up down, wheel      move; PgUp and PgDn by a page
g G, Home End            the first row; the last, and follow
space                    pause, or follow the live end; capture goes on
Tab, Enter               move between the list and the fields
e E                      next and previous problem
/                        filter, such as: address == 3 && pv > 25
c                        show one channel, where there are several
u                        hide polls that say nothing new
Esc                      show everything again
f, n N                   find text or bytes; next and previous
m, ] [                   mark; next and previous mark
:                        go to a record by its number
t                        relative, absolute or delta time
w                        save as a pcap
p                        in Devices: set the profile, and decode again
q                        quit
Signs: ! problem  W write  X destroys data  ? assumed  * mark  # note)";

}  // namespace

Screen::Screen(ViewContext& context, bool follows, TimeStyle time_style) : context_(context) {
    auto traffic = std::make_unique<TrafficView>(context, follows, time_style);
    traffic_ = traffic.get();
    views_.push_back(std::move(traffic));
    for (const auto make :
         {make_devices_view, make_values_view, make_timing_view, make_findings_view, make_incidents_view})
        views_.push_back(make(context));
}

void Screen::draw(Canvas& canvas, const Status& status) {
    const Area all(canvas);
    if (all.width() < least_width || all.height() < least_height) {
        all.put_wrapped(0, "The window is too small. The capture goes on; q quits.");
        return;
    }
    const int foot = draw_foot(all, status);
    views_[context_.view]->draw(all.rows(2, foot - 2));
    draw_title(all.rows(0, 1), status);
    draw_tabs(all.rows(1, 1), status);
    if (context_.menu) context_.menu->draw(all.rows(1));
    if (context_.prompt) context_.prompt->draw(all);
}

std::string Screen::state_text(const Status& status) const {
    const auto with_share = [](std::string_view what, double share) {
        return fmt::format("{} {:.0f} %", what, std::floor(100 * share));
    };
    if (context_.saving) return "saving";
    if (context_.search) return "searching";
    if (const auto share = context_.workspace.share_done())
        return with_share(context_.workspace.is_starting_over() ? "decoding" : "filtering", *share);
    if (status.ended) return status.paced ? "ended" : "";
    if (!status.paced) return status.share_read ? with_share("loading", *status.share_read) : "reading";
    if (context_.workspace.capture().source.live &&
        context_.workspace.analysis().statistics.totals().ports_lost > 0)
        return "PORT LOST";
    if (!traffic_->follows()) return "paused";
    return context_.workspace.capture().source.live ? "● live" : "● replay";
}

void Screen::draw_title(Area line, const Status& status) const {
    const LineStatistics& totals = context_.workspace.analysis().statistics.totals();
    const std::string state = state_text(status);
    const Capture& capture = context_.workspace.capture();
    std::string name = capture.source.name;
    const auto bus_load = context_.workspace.analysis().statistics.load();
    const std::string counts =
        fmt::format("{}{}  {}", state.empty() ? "" : state + "  ", counted(totals.frames, "frame"),
                    counted(totals.problems, "problem"));
    const auto room = [&] {
        return line.width() - Area::length(capture_title(name, capture)) - Area::length(counts) - 3;
    };
    if (room() < 0) name = std::filesystem::path(name).filename();
    if (room() < 0) name = shorten(name, static_cast<std::size_t>(std::max(4, Area::length(name) + room())));

    line.fill(" ", inverse);
    const std::string load = bus_load ? "  load " + percent_text(*bus_load) : "";
    const bool shows_load = room() >= Area::length(load);
    int x = room() - (shows_load ? Area::length(load) : 0) >= 8
                ? line.put(1, 0, "bustap ", {.strong = true, .inverse = true})
                : 0;
    x = line.put(x + 1, 0, capture_title(name, capture), inverse);
    line.put(x + 2, 0, counts + (shows_load ? load : ""), inverse);
}

void Screen::draw_tabs(Area line, const Status& status) const {
    int x = 0;
    for (std::size_t view = 0; view < views_.size(); ++view) {
        const bool shown = view == context_.view;
        x = line.put(
            x, 0,
            fmt::format("{}{} {}{}", shown ? '[' : ' ', view + 1, views_[view]->title(), shown ? ']' : ' '),
            shown ? strong : Style{});
    }
    if (status.output.empty()) return;
    const std::string output = "→ " + std::filesystem::path(status.output).filename().string();
    line.put(std::max(x + 1, line.width() - Area::length(output) - 1), 0, output);
}

/// Returns its first row.
int Screen::draw_foot(Area screen, const Status& status) const {
    const Workspace& workspace = context_.workspace;
    std::string shown;
    if (const auto& filter = workspace.selection().filter)
        shown = fmt::format("filter: {}  ", filter->text());
    if (workspace.selection().hides_unchanged) shown += "unchanged polls hidden  ";
    if (!shown.empty()) shown += fmt::format("({})  ", counted(workspace.rows().size(), "row"));
    if (const History& history = workspace.history(); history.first() > 1) {
        shown += fmt::format("history begins at record {}", history.first());
        if (workspace.capture().is_timed())
            shown +=
                ", " + moment_text(history.time(history.first()), workspace.capture().channels.front().clock);
    }

    int y = screen.height() - 1;
    screen.put(1, y, views_[context_.view]->hints(), faint);
    const auto put_above = [&](std::string_view text, Style style) {
        const Area inset = screen.columns(1, screen.width() - 2);
        y -= std::min(3, static_cast<int>(wrap(text, static_cast<std::size_t>(inset.width())).size()));
        inset.rows(0, y + 3).put_wrapped(y, text, style);
    };
    put_above(context_.message, strong);
    if (context_.view == 0) put_above(shown, {Tone::write});
    put_above(status.alarm, {Tone::error, true});
    return y;
}

bool Screen::handle(Key key) {
    if (key == keys::resize) return true;
    if (key == keys::hang_up) return false;
    context_.message.clear();
    context_.search = nullptr;
    if (context_.prompt) {
        if (!context_.prompt->handle(key)) context_.prompt.reset();
    } else if (context_.menu) {
        if (!context_.menu->handle(key)) context_.menu.reset();
    } else if (!views_[context_.view]->handle(key)) {
        return handle_command(key);
    }
    return true;
}

bool Screen::handle_command(Key key) {
    Selection selection = context_.workspace.selection();
    if (key >= '1' && key < '1' + views_.size()) context_.view = key - '1';
    switch (key) {
        case 'q': return false;
        case keys::left:
        case 'h': context_.view = (context_.view + views_.size() - 1) % views_.size(); break;
        case keys::right:
        case 'l': context_.view = (context_.view + 1) % views_.size(); break;
        case '/':
            context_.prompt.emplace("filter", selection.filter ? selection.filter->text() : "",
                                    [this](const std::string& text) { return context_.set_filter(text); });
            break;
        case 'c': context_.offer_channels(); break;
        case 'u':
            selection.hides_unchanged = !selection.hides_unchanged;
            context_.workspace.select(std::move(selection));
            context_.view = 0;
            break;
        case keys::escape:
            if (context_.view == 0 && selection.hides_any()) context_.workspace.select({});
            context_.view = 0;
            break;
        case 'w': offer_to_save(context_); break;
        case '?': {
            const auto lines = split(help, "\n");
            context_.menu.emplace("Help: keys", std::vector<std::string>(lines.begin(), lines.end()));
            break;
        }
        default: break;
    }
    return true;
}

}  // namespace bustap::tui
