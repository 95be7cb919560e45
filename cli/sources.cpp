#include "cli/sources.hpp"

#include <algorithm>

#include "analyzer/intake/line_search.hpp"
#include "capture/files/file_chain.hpp"
#include "capture/files/replay.hpp"
#include "capture/live/live_source.hpp"
#include "capture/live/serial_link.hpp"
#include "capture/live/slcan_link.hpp"
#include "capture/live/socketcan_link.hpp"
#include "capture/live/tcp_link.hpp"
#include "cli/signals.hpp"

namespace bustap::cli {
namespace {

bool is_can(const std::string& name) {
    return name.starts_with(slcan_scheme) || names_an_interface(name);
}

bool is_serial_port(const std::string& name) {
    return !is_can(name) && !name.starts_with(tcp_scheme);
}

std::unique_ptr<Source> open_can(const Options& options) {
    if (!std::ranges::all_of(options.interfaces, is_can))
        throw UsageError("-i cannot mix CAN with a serial line. Run one bustap for each.");
    const auto bit_rate = options.line ? std::optional(options.line->bit_rate) : std::nullopt;
    std::vector<LinkOpener> openers;
    for (const std::string& name : options.interfaces) {
        openers.push_back(name.starts_with(slcan_scheme)
                              ? slcan_link(name, {.bit_rate = bit_rate.value_or(0),
                                                  .firmware = options.slcan,
                                                  .port = options.port})
                              : socketcan_link(name, bit_rate, options.port.reconnect));
    }
    return listen_on(std::move(openers), std::nullopt, options.port.reconnect);
}

std::unique_ptr<Source> open_live(const Options& options) {
    const std::vector<std::string>& names = options.interfaces;
    if (std::ranges::any_of(names, is_can)) return open_can(options);
    if (names.size() > 2)
        throw UsageError(
            "-i can be given twice at most for a serial line: once for each direction of one link.");
    if (options.protocol != nullptr && options.protocol->medium == Medium::can) {
        throw UsageError("{} needs a CAN interface such as -i can0. For an slcan adapter, write -i slcan:{}",
                         options.protocol->title, names.front());
    }
    const std::optional<LineSettings> line = seeks_line(options) ? LineSearch::first() : options.line;
    std::vector<LinkOpener> openers;
    for (const std::string& name : names) {
        const auto wire = static_cast<Wire>(names.size() == 1 ? 0 : openers.size() + 1);
        openers.push_back(is_serial_port(name) ? serial_link(name, options.port, wire)
                                               : tcp_link(name, line.has_value(), wire));
    }
    return listen_on(std::move(openers), line, options.port.reconnect);
}

}  // namespace

bool seeks_line(const Options& options) {
    return !options.line && std::ranges::any_of(options.interfaces, is_serial_port);
}

std::unique_ptr<Source> open_source(const Options& options) {
    if (options.files.empty()) return open_live(options);
    auto source =
        open_files(options.files, {options.format, options.line, options.channels, &stop_requested()});
    return options.replay_speed ? replay(std::move(source), *options.replay_speed) : std::move(source);
}

}  // namespace bustap::cli
