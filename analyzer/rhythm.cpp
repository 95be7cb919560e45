#include "analyzer/rhythm.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace bustap {
namespace {

// Traffic is steady once one message has come so often, and it has gone on for so long.
constexpr unsigned steady_repeats = 8;
constexpr Duration steady_time = std::chrono::seconds(3);

constexpr int pauses_until_stopped = 5;
constexpr Duration shortest_stop = std::chrono::seconds(2);
constexpr int pauses_until_forgotten = 50;

}  // namespace

void Rhythm::add(const Record& record) {
    if (last_) {
        learn(record.time - *last_, record.time);
    } else {
        run_start_ = record.time;
    }
    last_ = std::max(record.end(), last_heard());
    if (!repeats_itself_) count_repeat(record);
    if (repeats_itself_ && record.time - run_start_ >= steady_time)
        deadline_ = *last_ + std::max(shortest_stop, pauses_until_stopped * longest_pause_);
}

void Rhythm::interrupt() {
    last_.reset();
    deadline_.reset();
    repeats_ = {};
    repeats_itself_ = false;
}

void Rhythm::learn(Duration pause, Timestamp now) {
    pause = std::min<Duration>(pause, std::chrono::hours(24));
    if (2 * pause >= longest_pause_) {
        longest_pause_ = std::max(longest_pause_, pause);
        longest_pause_seen_ = now;
        longest_since_ = {};
        return;
    }
    longest_since_ = std::max(longest_since_, pause);
    if (now - longest_pause_seen_ <= pauses_until_forgotten * longest_pause_) return;
    longest_pause_ = std::exchange(longest_since_, {});
    longest_pause_seen_ = now;
}

void Rhythm::count_repeat(const Record& record) {
    if (!record.is_intact_frame() || record.is_response() || record.attempt > 1) return;
    // The data of a CAN frame that nobody asked for changes, but its identifier comes again.
    const bool goes_by_identifier = record.frame.can && record.reply != Reply::expected;
    const std::size_t hash = (goes_by_identifier ? 0 : std::hash<std::string_view>{}(as_text(record.raw()))) +
                             record.frame.can.value_or(CanHeader{}).flagged_id;
    Repeated& slot = repeats_.at(hash % repeats_.size());
    slot = {hash, slot.hash == hash ? slot.count + 1 : 1};
    repeats_itself_ = slot.count >= steady_repeats;
}

}  // namespace bustap
