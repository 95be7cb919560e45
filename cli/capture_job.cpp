#include "cli/capture_job.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <exception>

#include "analyzer/assignment.hpp"
#include "analyzer/session.hpp"
#include "base/text.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "cli/signals.hpp"
#include "cli/sources.hpp"
#include "tui/run.hpp"

namespace bustap::cli {
namespace {

using namespace std::chrono_literals;
using Steady = std::chrono::steady_clock;

constexpr Duration flush_interval = 100ms;
constexpr std::size_t default_live_history = 256'000'000;

Output default_output() {
    const char* const terminal = std::getenv("TERM");
    return ::isatty(STDOUT_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb")
               ? Output::tui
               : Output::text;
}

std::optional<Filter> compile_filter(const std::string& text, const Library& library) {
    if (trim(text).empty()) return std::nullopt;
    try {
        return Filter(text, Catalogue(library));
    } catch (const FilterError& error) {
        std::string line = text;
        std::ranges::replace_if(
            line, [](char letter) { return letter == '\n' || letter == '\t'; }, ' ');
        throw UsageError("in the filter: {}\n  {}\n  {}^", error.what(), line,
                         std::string(error.column, ' '));
    }
}

std::vector<Assignment> read_assignments(const Options& options, const Library& library) {
    std::vector<Assignment> assignments;
    try {
        for (const std::string& device : options.devices)
            assignments.push_back(parse_assignment(device, library));
        for (const std::string& configuration : options.configurations)
            assignments.push_back(parse_configuration(configuration));
    } catch (const Failure& failure) {
        throw UsageError("{}", failure.what());
    }
    return assignments;
}

void protect_inputs(const Options& options) {
    for (const std::vector<std::string>* const inputs :
         {&options.files, &options.interfaces, &options.profiles}) {
        for (const std::string& input : *inputs) {
            const bool is_redirected_to = input != "-" && is_same_file(input, "-");
            if (is_redirected_to || (options.recorder && is_same_file(input, options.recorder->path))) {
                throw Failure("the output would go to {}, which is the input. Name another file.",
                              input == "-" ? "standard input" : input);
            }
        }
    }
    if (!options.recorder) return;
    if (options.recorder->path == "-" && ::isatty(STDOUT_FILENO) != 0) {
        throw UsageError("-w - would put a pcap on the terminal. Pipe it on, as in: | wireshark -k -i -");
    }
}

void read_to_end(Session& session, Outputs& outputs, Output output) {
    const bool prints_on_terminal = output <= Output::csv && ::isatty(STDOUT_FILENO) != 0;
    const auto start = Steady::now();
    auto last_flush = start;
    bool is_idle = false;
    for (unsigned steps = 1; !stop_requested() && !session.ended() && !outputs.has_failed(); ++steps) {
        // Waiting comes only after a flush, so each record is out as soon as nothing is behind it.
        is_idle = session.step(is_idle ? flush_interval : 0ms) != Session::Progress::busy;
        if (!is_idle && (steps % 16 != 0 || Steady::now() - last_flush < flush_interval)) continue;
        outputs.flush();
        if (outputs.closed()) break;
        last_flush = Steady::now();
        if (!prints_on_terminal && last_flush - start > 500ms) show_progress(session.share_read());
    }
    show_progress(std::nullopt);
}

void show_on_screen(const Options& options, const Library& library, const Filters& filters, Session& session,
                    Outputs& outputs, std::vector<std::string>& notices) {
    const bool is_endless = session.capture().source.live || !session.share_read();
    const std::size_t default_history = is_endless ? default_live_history : SIZE_MAX;
    const std::string failure =
        tui::run({session, library, stop_requested(), notices, filters.display, options.text.time_style,
                  session.capture().source.live || options.replay_speed,
                  options.history_size != 0 ? options.history_size : default_history, [&outputs] {
                      outputs.flush();
                      return outputs.pcap_name();
                  }});
    if (!failure.empty()) throw Failure("{}", failure);
    if (options.recorder && !session.capture().source.live && !session.ended()) {
        notices.push_back(fmt::format("{} ends where the input was left; -T none converts all of it",
                                      options.recorder->path));
    }
}

}  // namespace

int run_capture(const Options& options, const Library& library) {
    const Filters filters{compile_filter(options.filter, library), compile_filter(options.trigger, library)};
    const SessionOptions asked{
        {options.protocol, read_assignments(options, library), options.channels, seeks_line(options)},
        options.frame_limit,
        options.time_limit};
    protect_inputs(options);
    const Output output = options.output.value_or(default_output());

    std::vector<std::string> held_notices;
    bool screen_is_up = output == Output::tui;
    const Notify tell = [&](const std::string& notice) {
        screen_is_up ? held_notices.push_back(printable(notice)) : notify(notice);
    };
    Session session(open_source(options), asked, library, tell);
    Outputs outputs(options, output, filters, session.capture(), library, tell);
    session.attach(outputs);
    const SourceInfo& capture = session.capture().source;
    if (!capture.live) tell(fmt::format("reading {} as {}", capture.name, capture.format));
    if (capture.live && !screen_is_up) tell("listening on " + capture_title(capture.name, session.capture()));

    // Told in advance, since what is lost from a live bus cannot be had again.
    if (options.recorder && capture.medium == Medium::can && capture.live &&
        !names_pcapng(options.recorder->path))
        tell(
            "a pcap of CAN holds frames only: no gaps, no --device, and nothing that was learnt before the "
            "file began. A name that ends in .pcapng keeps them.");

    // Whatever goes wrong, what has been read is still written out.
    std::exception_ptr failure;
    try {
        if (screen_is_up) {
            show_on_screen(options, library, filters, session, outputs, held_notices);
        } else {
            read_to_end(session, outputs, output);
        }
    } catch (const Failure&) {
        failure = std::current_exception();
    }
    screen_is_up = false;
    for (const std::string& notice : held_notices) notify(notice);
    if (outputs.closed() && !failure) silence_notices();
    session.stop();
    outputs.finish();
    if (failure) std::rethrow_exception(failure);
    return 0;
}

}  // namespace bustap::cli
