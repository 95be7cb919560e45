#include "output/records/batch_ring.hpp"

#include <system_error>
#include <utility>

#include "base/thread_signals.hpp"

namespace bustap {

BatchRing::BatchRing(Action callers_work, Action helpers_work, Action deliver)
    : callers_work_(std::move(callers_work)),
      helpers_work_(std::move(helpers_work)),
      deliver_(std::move(deliver)) {}

BatchRing::~BatchRing() {
    {
        const Lock lock(mutex_);
        stopping_ = true;
    }
    changed_.notify_one();
    if (helper_.joinable()) helper_.join();
}

void BatchRing::pass_on() {
    if (!std::exchange(asked_for_help_, true)) start_helper();
    Lock lock(mutex_);
    ++submitted_;
    changed_.notify_one();
    deliver_all_but(slots_.size() - 1, lock);
}

void BatchRing::drain() {
    Lock lock(mutex_);
    if (!open().empty()) ++submitted_;
    deliver_all_but(0, lock);
}

void BatchRing::deliver_all_but(std::size_t most_pending, Lock& lock) {
    while (delivered_ < submitted_) {
        Slot& oldest = slot(delivered_);
        if (std::exchange(oldest.done, false)) {
            ++delivered_;
            lock.unlock();
            deliver(oldest);
            lock.lock();
        } else if (submitted_ - delivered_ <= most_pending) {
            return;
        } else if (claimed_ < submitted_) {
            work_on_next(callers_work_, lock);
        } else {
            changed_.wait(lock);
        }
    }
}

void BatchRing::deliver(Slot& done) {
    try {
        if (!done.failure) deliver_(done.batch);
    } catch (...) {
        done.failure = std::current_exception();
    }
    done.batch.clear();
    if (done.failure) std::rethrow_exception(std::exchange(done.failure, nullptr));
}

void BatchRing::work_on_next(const Action& work, Lock& lock) {
    Slot& next = slot(claimed_++);
    lock.unlock();
    try {
        work(next.batch);
    } catch (...) {
        next.failure = std::current_exception();
    }
    lock.lock();
    next.done = true;
}

void BatchRing::start_helper() {
    try {
        helper_ = std::thread(&BatchRing::help, this);
    } catch (const std::system_error&) {
        // Where threads are rationed, the caller does all the work.
    }
}

void BatchRing::help() {
    leave_signals_to_main_thread();
    Lock lock(mutex_);
    while (true) {
        changed_.wait(lock, [this] { return stopping_ || claimed_ < submitted_; });
        if (stopping_) return;
        work_on_next(helpers_work_, lock);
        changed_.notify_one();
    }
}

}  // namespace bustap
