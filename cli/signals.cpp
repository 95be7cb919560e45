#include "cli/signals.hpp"

#include <csignal>

namespace bustap::cli {
namespace {

std::atomic<bool> stopping = false;

void request_stop(int /*signal_number*/) {
    stopping = true;
}

}  // namespace

void catch_signals() {
    // Without SA_RESTART, so that a read or a write that is waiting gives way.
    struct sigaction action {};
    action.sa_handler = request_stop;
    for (const int signal_number : {SIGINT, SIGTERM, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU})
        ::sigaction(signal_number, &action, nullptr);

    struct sigaction hang_up {};
    ::sigaction(SIGHUP, nullptr, &hang_up);
    if (hang_up.sa_handler != SIG_IGN) ::sigaction(SIGHUP, &action, nullptr);  // nohup is meant

    // A closed pipe and a file at its size limit are then errors of write(2), and handled there.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
}

const std::atomic<bool>& stop_requested() {
    return stopping;
}

}  // namespace bustap::cli
