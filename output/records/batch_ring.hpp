#pragma once

#include <array>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

#include "output/records/record_batch.hpp"

namespace bustap {

/// Shares the work on batches between its caller and a helper thread, and delivers them in order, in the
/// caller's thread. The helper starts with the first `pass_on`, so a line that never fills a batch has none.
class BatchRing {
public:
    using Action = std::function<void(RecordBatch&)>;

    BatchRing(Action callers_work, Action helpers_work, Action deliver);
    ~BatchRing();

    /// The batch to fill.
    RecordBatch& open() { return slot(submitted_).batch; }

    /// Closes the open batch, and makes room for another. Throws what an action has thrown.
    void pass_on();

    /// The same, but returns only when every batch is delivered.
    void drain();

private:
    using Lock = std::unique_lock<std::mutex>;

    struct Slot {
        RecordBatch batch;
        bool done = false;
        std::exception_ptr failure;
    };

    Slot& slot(std::uint64_t number) { return slots_[static_cast<std::size_t>(number % slots_.size())]; }
    void deliver_all_but(std::size_t most_pending, Lock& lock);
    void deliver(Slot& done);
    void work_on_next(const Action& work, Lock& lock);
    void start_helper();
    void help();

    Action callers_work_;
    Action helpers_work_;
    Action deliver_;
    std::array<Slot, 5> slots_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::uint64_t submitted_ = 0;
    std::uint64_t claimed_ = 0;
    std::uint64_t delivered_ = 0;
    bool asked_for_help_ = false;
    bool stopping_ = false;
    std::thread helper_;
};

}  // namespace bustap
