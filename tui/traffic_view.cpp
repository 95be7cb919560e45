#include "tui/traffic_view.hpp"

#include <algorithm>

#include "analyzer/findings/diagnosis.hpp"
#include "base/text.hpp"
#include "tui/exchange_line.hpp"

namespace bustap::tui {
namespace {

constexpr int rows_per_search_step = 128;
constexpr int wide_list = 110;

/// Where each column begins.
struct Columns {
    Columns(const std::vector<ExchangeLine>& lines, int time_width, int width, bool timed)
        : channel(time_width + 4) {
        int widest_channel = 0;
        int widest_device = 6;
        int widest_command = 7;
        for (const ExchangeLine& line : lines) {
            widest_channel = std::max(widest_channel, Area::length(line.channel));
            widest_device = std::max(widest_device, Area::length(line.device));
            widest_command = std::max(widest_command, Area::length(line.command));
        }
        device =
            channel + (widest_channel > 0 ? std::clamp(widest_channel, 7, std::max(7, width / 4)) + 2 : 0);
        command = device + std::min(widest_device, width / 5) + 3;
        latency = command + std::min(widest_command, width >= wide_list ? 32 : 22);
        result = latency + (timed ? 8 : 0) + 2;
    }

    void put(Area row, std::string_view time, const ExchangeLine& line, Style style) const {
        row.columns(0, channel - 2).put_right(0, time, style);
        if (device > channel) row.columns(0, device - 2).put(channel, 0, line.channel, style);
        row.columns(0, command - 3).put(device, 0, line.device, style);
        row.put(command - 2, 0, std::string(1, effect_mark(line.effect)), style);
        row.columns(0, latency).put(command, 0, line.command, style);
        row.columns(latency, result - 2 - latency).put_right(0, line.latency, style);
        row.put(result, 0, line.result, style);
    }

    int channel;
    int device;
    int command;
    int latency;
    int result;
};

}  // namespace

void TrafficView::draw(Area area) {
    const Rows& rows = context_.workspace.rows();
    if (rows.empty()) {
        area.columns(2, area.width() - 4).put_wrapped(1, empty_text());
        return;
    }
    const int detail_height =
        area.height() < 10 && !detail_has_focus_ ? 0 : area.height() * (detail_has_focus_ ? 65 : 38) / 100;
    const int list_height = area.height() - detail_height;
    find_cursor();
    draw_list(area.rows(0, list_height));
    area.rows(list_height, 1).fill("─", faint);
    detail_.draw(area.rows(list_height + 1), rows[cursor_.selected], context_.workspace.analysis(),
                 detail_has_focus_);
}

void TrafficView::find_cursor() {
    const Rows& rows = context_.workspace.rows();
    if (const auto wanted = std::exchange(context_.wanted_record, std::nullopt)) {
        selected_ = *wanted;
        top_ = selected_ - std::min<std::uint64_t>(selected_, cursor_.page / 2);
        follows_ = detail_has_focus_ = false;
    }
    if (follows_ && !rows.empty()) selected_ = rows[rows.size() - 1];
    cursor_.selected = std::min(rows.row_from(selected_), std::max<std::size_t>(rows.size(), 1) - 1);
    cursor_.top = rows.row_from(top_);
}

void TrafficView::select(std::size_t row) {
    if (row < context_.workspace.rows().size()) selected_ = context_.workspace.rows()[row];
}

void TrafficView::draw_list(Area area) {
    const Rows& rows = context_.workspace.rows();
    cursor_.settle(rows.size(), area.height() - 1);
    if (!context_.workspace.share_done()) top_ = rows[cursor_.top];
    std::vector<ExchangeLine> lines;
    std::vector<std::string> times;
    int time_width = 6;
    for (std::size_t row = cursor_.top; row < std::min(rows.size(), cursor_.top + cursor_.page); ++row) {
        lines.emplace_back(rows[row], context_.workspace.analysis());
        time_width = std::max(time_width, Area::length(times.emplace_back(time_text(row))));
    }

    const bool timed = context_.workspace.capture().is_timed();
    const Columns columns(lines, time_width, area.width(), timed);
    ExchangeLine titles = lines.front();
    titles.channel = "channel", titles.device = "device", titles.effect = Effect::read,
    titles.command = "command", titles.latency = "reply", titles.result = "result";
    columns.put(area, !timed ? "record" : time_style_ == TimeStyle::delta ? "delta" : "time", titles, faint);
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const std::uint64_t head = rows[cursor_.top + i];
        const bool selected = cursor_.top + i == cursor_.selected;
        const Style style{lines[i].tone, selected && detail_has_focus_, selected && !detail_has_focus_};
        const Area row = area.rows(static_cast<int>(i) + 1, 1);
        row.fill(" ", style);
        columns.put(row, times[i], lines[i], style);
        if (lines[i].has_notes) row.put(0, 0, "#", style);
        if (marks_.contains(head)) row.put(0, 0, "*", style);
        if (has_problem(head, context_.workspace.history())) row.put(1, 0, "!", style);
    }
}

std::string TrafficView::time_text(std::size_t row) const {
    const Workspace& workspace = context_.workspace;
    const std::uint64_t head = workspace.rows()[row];
    if (!workspace.capture().is_timed()) return std::to_string(head);
    const Timestamp time = workspace.history().time(head);
    std::string text;
    append_time(text, time, time_style_, workspace.capture().channels.front().clock,
                workspace.analysis().statistics.totals().start().value_or(time),
                row > 0 ? workspace.history().time(workspace.rows()[row - 1]) : time);
    return text;
}

std::string TrafficView::empty_text() const {
    const Workspace& workspace = context_.workspace;
    if (workspace.share_done()) return "Working...";
    if (workspace.history().end() > workspace.history().first())
        return "Nothing passes the filter. / changes it, and Esc clears it.";
    if (!workspace.capture().source.live) return "No traffic.";
    return "Listening; nothing has arrived yet. Does it stay so? " +
           advice_on_silence(workspace.capture().channels.front());
}

bool TrafficView::handle(Key key) {
    const Rows& rows = context_.workspace.rows();
    find_cursor();
    if (detail_has_focus_ && detail_.handle(key)) return true;
    if (cursor_.move(key, rows.size())) {
        select(cursor_.selected);
        follows_ = key == keys::end || key == 'G';
        return true;
    }
    switch (key) {
        case ' ':
            follows_ = !follows_;
            detail_has_focus_ = false;
            break;
        case keys::tab:
        case keys::enter:
            detail_has_focus_ = !detail_has_focus_;
            follows_ = false;
            break;
        case keys::escape: return std::exchange(detail_has_focus_, false);
        case 't': time_style_ = static_cast<TimeStyle>((static_cast<int>(time_style_) + 1) % 3); break;
        case 'm':
            if (!rows.empty() && marks_.erase(rows[cursor_.selected]) == 0)
                marks_.insert(rows[cursor_.selected]);
            break;
        default: return handle_search(key);
    }
    return true;
}

bool TrafficView::handle_search(Key key) {
    switch (key) {
        case 'e':
        case 'E':
            seek(key == 'e', "problem",
                 [this](std::uint64_t head) { return has_problem(head, context_.workspace.history()); });
            break;
        case ']':
        case '[':
            seek(key == ']', "mark", [this](std::uint64_t head) { return marks_.contains(head); });
            break;
        case 'n':
        case 'N': seek_text(key == 'n'); break;
        case 'f':
            context_.prompt.emplace("find", "", [this](const std::string& text) {
                sought_ = to_lower(text);
                seek_text(true);
                return std::nullopt;
            });
            break;
        case ':':
            context_.prompt.emplace("record", "",
                                    [this](const std::string& text) -> std::optional<Objection> {
                                        const auto n = parse_unsigned(trim(text));
                                        if (!n) return Objection{"expected a record's number"};
                                        context_.show_record(*n);
                                        return std::nullopt;
                                    });
            break;
        default: return false;
    }
    return true;
}

void TrafficView::seek_text(bool forwards) {
    if (sought_.empty()) return context_.say("f says what to find");
    seek(forwards, fmt::format("\"{}\"", sought_),
         [this, bytes = Literal(sought_).bytes](std::uint64_t head) {
             const History& history = context_.workspace.history();
             const auto holds_bytes = [&](std::uint64_t n) {
                 return n != 0 && contains(as_text(history.get(n).raw()), as_text(*bytes));
             };
             if (bytes && bytes->size() >= 2 && (holds_bytes(head) || holds_bytes(history.outcome_of(head))))
                 return true;
             const ExchangeLine line(head, context_.workspace.analysis());
             return contains(
                 to_lower(fmt::format("{} {} {} {}", line.channel, line.device, line.command, line.result)),
                 sought_);
         });
}

void TrafficView::seek(bool forwards, std::string what, RowTest test) {
    if (context_.workspace.rows().empty()) return;
    // With nothing selected yet, the first row is a candidate too.
    std::uint64_t from = selected_ == 0 && forwards ? 0 : context_.workspace.rows()[cursor_.selected];
    context_.search = [this, forwards, from, what = std::move(what), test = std::move(test)]() mutable {
        const Rows& rows = context_.workspace.rows();
        std::size_t row = forwards ? rows.row_from(from + 1) : rows.row_from(from) - 1;
        for (int step = 0; step < rows_per_search_step; ++step, forwards ? ++row : --row) {
            if (row >= rows.size()) {
                context_.say(fmt::format("no {} {}", forwards ? "later" : "earlier", what));
                return false;
            }
            from = rows[row];
            if (!test(from)) continue;
            select(row);
            follows_ = false;
            return false;
        }
        return true;
    };
}

}  // namespace bustap::tui
