#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tui/traffic_view.hpp"

namespace bustap::tui {

/// How the reading and the writing of the capture are going.
struct Status {
    bool ended = false;
    bool paced = false;  ///< live, or replayed as if it were
    std::optional<double> share_read;
    std::string output;
    std::string alarm;  ///< a failure, which stays on the screen
};

/// The whole screen: a heading, one of the six views, and a foot. It needs no terminal.
class Screen {
public:
    Screen(ViewContext& context, bool follows, TimeStyle time_style);

    void draw(Canvas& canvas, const Status& status);

    /// False if the user has quit.
    bool handle(Key key);

private:
    void draw_title(Area line, const Status& status) const;
    void draw_tabs(Area line, const Status& status) const;
    int draw_foot(Area screen, const Status& status) const;
    std::string state_text(const Status& status) const;
    bool handle_command(Key key);

    ViewContext& context_;
    std::vector<std::unique_ptr<View>> views_;
    const TrafficView* traffic_;
};

}  // namespace bustap::tui
