#include "tui/view_context.hpp"

#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap::tui {

std::optional<Objection> ViewContext::set_filter(const std::string& text) {
    Selection selection{.hides_unchanged = workspace.selection().hides_unchanged};
    try {
        if (!trim(text).empty()) selection.filter.emplace(text, catalogue);
    } catch (const FilterError& error) {
        return Objection{error.what(), error.column};
    }
    workspace.select(std::move(selection));
    view = 0;
    return std::nullopt;
}

std::string ViewContext::filter_for(ChannelIndex channel) const {
    std::string text = "channel == \"";
    for (const char letter : workspace.capture().channels[channel].name)
        text.append(letter == '"' || letter == '\\' ? "\\" : "") += letter;
    return text + '"';
}

void ViewContext::offer_channels() {
    if (!workspace.capture().has_several_channels) return say("this capture has only one channel");
    std::vector<std::string> items{"all channels"};
    for (const Channel& channel : workspace.capture().channels)
        items.push_back(channel_title(channel.name, channel));
    menu.emplace("Show", items, [this](std::size_t choice) {
        set_filter(choice == 0 ? "" : filter_for(static_cast<ChannelIndex>(choice - 1)));
    });
}

void ViewContext::show_record(std::uint64_t n) {
    const History& history = workspace.history();
    if (!history.has(n)) {
        return say(
            n < history.first() && n > 0
                ? fmt::format("record {} is older than the history, which begins at {}", n, history.first())
                : fmt::format("there is no record {}", n));
    }
    const std::uint64_t head = history.head_of(n);
    const Rows& rows = workspace.rows();
    const std::size_t row = rows.row_from(head);
    if (workspace.selection().hides_any() && (row == rows.size() || rows[row] != head)) {
        workspace.select({});
        say("the filter hid that record, so it is off now");
    }
    wanted_record = head;
    view = 0;
}

}  // namespace bustap::tui
