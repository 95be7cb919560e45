#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "tui/dialogs.hpp"
#include "tui/history/workspace.hpp"

namespace bustap::tui {

/// What all the views share.
struct ViewContext {
    /// An empty text shows everything.
    std::optional<Objection> set_filter(const std::string& text);

    /// The comparison that picks the channel, for a filter.
    std::string filter_for(ChannelIndex channel) const;

    /// Lets the user show only one channel.
    void offer_channels();

    /// Turns to the Traffic view, with that record selected.
    void show_record(std::uint64_t n);

    void say(std::string text) { message = std::move(text); }

    Workspace& workspace;
    Catalogue catalogue;
    std::function<void(const Assignment&)> assign;

    std::size_t view = 0;
    std::optional<std::uint64_t> wanted_record;
    std::optional<Prompt> prompt;
    std::optional<Menu> menu;
    std::string message;  ///< until the next key

    // Long work, done a little at a time for as long as it returns true.
    std::function<bool()> search;  ///< any key ends it
    std::function<bool()> saving;
};

class View {
public:
    virtual ~View() = default;

    virtual std::string_view title() const = 0;

    /// The keys that matter most here.
    virtual std::string_view hints() const = 0;

    virtual void draw(Area area) = 0;

    /// False if the key means nothing here.
    virtual bool handle(Key key) = 0;
};

}  // namespace bustap::tui
