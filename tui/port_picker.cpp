#include "tui/port_picker.hpp"

#include "capture/live/port_list.hpp"
#include "tui/dialogs.hpp"
#include "tui/terminal.hpp"

namespace bustap::tui {
namespace {

void draw(Area screen, const std::vector<PortEntry>& ports, ListCursor& cursor) {
    screen.rows(0, 1).fill(" ", inverse);
    screen.put(1, 0, "bustap  Choose the port to listen on", {.strong = true, .inverse = true});
    std::vector<std::string> lines{fmt::format("{:<16}{}", "port", "adapter")};
    for (const PortEntry& port : ports) lines.push_back(fmt::format("{:<16}{}", port.path, port.description));
    if (ports.empty()) {
        screen.columns(1, screen.width() - 2)
            .put_wrapped(2,
                         "No serial port or CAN interface was found. Plug the adapter in, and it will appear "
                         "here. To read a file, quit and run bustap FILE.");
    } else {
        draw_table(screen.rows(2, screen.height() - 3), lines, cursor,
                   [](std::size_t /*row*/) { return Style{}; });
    }
    screen.put(1, screen.height() - 1,
               "Enter listen; bit rate and protocol are found  o another port  q quit", faint);
}

}  // namespace

std::optional<std::string> pick_port(const std::atomic<bool>& stopping) {
    const Terminal terminal;
    ListCursor cursor;
    std::optional<Prompt> prompt;
    std::optional<std::string> chosen;
    while (!stopping && !chosen) {
        const std::vector<PortEntry> ports = list_ports_and_interfaces();
        Canvas canvas = terminal.canvas();
        draw(Area(canvas), ports, cursor);
        if (prompt) prompt->draw(Area(canvas));
        terminal.show(canvas);

        const Key key = terminal.read_key(std::chrono::milliseconds(500)).value_or(keys::resize);
        if (key == keys::hang_up || (!prompt && (key == 'q' || key == keys::escape))) break;
        if (prompt) {
            if (!prompt->handle(key)) prompt.reset();
        } else if (key == 'o') {
            prompt.emplace("port", "", [&](const std::string& text) {
                if (!text.empty()) chosen = text;
                return std::nullopt;
            });
        } else if (!cursor.move(key, ports.size()) && key == keys::enter && cursor.selected < ports.size()) {
            chosen = ports[cursor.selected].path;
        }
    }
    return chosen;
}

}  // namespace bustap::tui
