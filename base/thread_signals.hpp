#pragma once

#include <csignal>

namespace bustap {

/// For every thread but the main one, whose waits a signal must interrupt.
inline void leave_signals_to_main_thread() {
    sigset_t all{};
    ::sigfillset(&all);
    ::pthread_sigmask(SIG_BLOCK, &all, nullptr);
}

}  // namespace bustap
