#include "analyzer/statistics/tally.hpp"

#include <algorithm>

namespace bustap {
namespace {

// After this many polls of other subjects, the chosen one is taken to have been a one-off.
constexpr unsigned longest_poll_cycle = 64;

}  // namespace

void Tally::add(const Record& record, const Description& description, bool timed) {
    if (record.is_silence()) ++unanswered;
    if (record.kind != Kind::frame || record.problems.has_any({Problem::echo, Problem::gap})) return;
    if (timed && !first_seen) first_seen = record.time;
    last_seen = record.time;
    if (!record.frame.is_intact()) {
        ++checksum_errors;
        return;
    }
    ++(record.is_request() ? requests : record.is_response() ? replies : unsolicited);
    if (record.problems.has(Problem::retry)) ++retries;
    // A reply after our own patience ran out was still in time for the master.
    const bool only_late =
        record.problems.has(Problem::late_response) && !record.problems.has(Problem::unexpected_response);
    if (only_late && unanswered > 0) --unanswered;
    if (description.problems.has_any({Problem::comm_error, Problem::command_error, Problem::device_fault}))
        ++status_errors;
    if (const auto time = record.latency()) latency.add(*time);
}

double Tally::error_rate() const {
    const auto errors = static_cast<double>(unanswered + checksum_errors + status_errors);
    return std::min(
        1.0, errors / static_cast<double>(std::max<std::uint64_t>({1, requests + unsolicited, replies})));
}

void CommandTally::add(const Record& record, const Description& description, bool timed) {
    Tally::add(record, description, timed);
    command = record.command;
    const bool is_poll = record.is_intact_frame() && !record.is_response() &&
                         !record.problems.has_any({Problem::retry, Problem::echo});
    if (!timed || !is_poll) return;
    if (!last_poll_ || (description.subject != subject_ && ++other_subjects_ > longest_poll_cycle)) {
        subject_ = description.subject;
        last_poll_.reset();
    }
    if (description.subject != subject_) return;
    if (last_poll_) period.add(record.time - *last_poll_);
    last_poll_ = record.time;
    other_subjects_ = 0;
}

}  // namespace bustap
