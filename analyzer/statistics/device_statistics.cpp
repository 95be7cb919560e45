#include "analyzer/statistics/device_statistics.hpp"

#include <algorithm>
#include <utility>

#include "analyzer/wording.hpp"

namespace bustap {
namespace {

/// "Read Coils, address 7: illegal data address"
std::string refusal_text(const Description& description) {
    std::string text(description.name);
    if (!description.refused.empty()) text.append(", ").append(description.refused);
    return text.append(": ").append(description.refusal);
}

}  // namespace

DeviceStatistics::News DeviceStatistics::add(const Record& record, const Description& description,
                                             const Channel& channel) {
    tally.add(record, description, channel.is_timed());
    if (!description.state.empty() && description.state != state) state = description.state;
    is_broadcast = is_broadcast || description.is_broadcast;
    if (record.is_request()) {
        add_request(record, description);
    } else if (!record.is_intact_frame()) {
        if (!record.is_silence()) ++damaged_replies;
    } else {
        if (record.is_response()) add_reply(record, description, channel);
        if (description.heartbeat && channel.is_timed())
            add_heartbeat(record, std::exchange(heartbeat_state_, description.state) != description.state);
        add_own_frame(record, description);
    }
    return std::exchange(news_, {});
}

void DeviceStatistics::add_request(const Record& record, const Description& description) {
    last_reply_ = 0;
    if (description.restarted) add_restart(record);
    if (description.orders_restart) expect_restart();
    if (description.retimes_heartbeat) {
        heartbeat_period = {};
        last_heartbeat = 0;
    }
    request_size_ = record.raw().size();
    if (description.effect == Effect::read || !record.frame.is_intact()) return;
    write_text_.assign(description.name) += ": ";
    const std::size_t start = write_text_.size();
    append_headlines(write_text_, description);
    if (write_text_.size() == start) write_text_.resize(start - 2);
    if (description.assumed) write_text_ += " (assumed)";
    pending_write_ = record.n;
    last_write_.assign(record.raw().begin(), record.raw().end());
    write_is_deferred_ = false;
    if (record.reply != Reply::expected) writes.add(record, write_text_ + " (unconfirmed)");
}

void DeviceStatistics::add_reply(const Record& record, const Description& description,
                                 const Channel& channel) {
    if (record.request == 0 && last_reply_ != 0)
        (last_reply_attempt_ > 1 ? replies_to_retries : second_replies).add(record);
    if (record.request != 0) last_reply_ = record.n;
    last_reply_attempt_ = record.attempt;

    if (record.request == pending_write_ && std::ranges::equal(record.raw(), last_write_)) {
        copies.add(record);
        if (record.wait) copy_latency.add(*record.wait);
    }
    if (description.problems.has(Problem::bad_length)) malformed.add(record, description.name);
    settle_write(record, description);
    const bool was_overtaken = record.request != 0 && record.problems.has(Problem::unexpected_response);
    if (was_overtaken) overtaken.add(record);

    const auto latency = record.latency();
    if (!latency) return;
    // A late copy of a write may have been paired with the wrong try.
    if (was_overtaken && description.effect == Effect::read) overtaken_latency.add(*latency);
    if (!was_overtaken && description.effect == Effect::read && record.attempt == 1)
        latency_in_turn.add(*latency);
    const TimeLimits limits = channel.limits();
    const bool can_judge =
        limits.reply >= 16 * channel.resolution && limits.reply > Duration{} && !channel.relayed;
    // A program that logs a reply may stamp it only once all of it has come.
    const std::size_t reply_size = channel.wire_timing || channel.live ? 0 : record.raw().size();
    const Duration doubt = times(limits.slowest_character, request_size_ + reply_size) +
                           channel.time_on_wire(reply_size) + channel.resolution;
    if (can_judge && *latency > limits.reply + doubt) over_limit.add(record);
}

void DeviceStatistics::settle_write(const Record& reply, const Description& description) {
    const bool is_verdict =
        write_is_deferred_ ? description.effect != Effect::read : reply.request == pending_write_;
    if (pending_write_ == 0 || !is_verdict) return;
    write_is_deferred_ = description.defers;
    if (description.defers || description.problems.has_any({Problem::comm_error, Problem::command_error}))
        return;
    Record request = reply;
    request.n = std::exchange(pending_write_, 0);
    writes.add(request, write_text_);
}

void DeviceStatistics::add_own_frame(const Record& record, const Description& description) {
    if (description.is_unreached) return unreached.add(record);
    if (description.problems.has(Problem::comm_error)) ++misheard;
    if (description.problems.has(Problem::device_fault)) add_fault(record, description);
    if (description.problems.has(Problem::command_error) && !description.defers)
        refusals.add(record, refusal_text(description));
    if (description.address_clash) address_clashes.add(record);
    if (description.serial) {
        if (serial_ && serial_ != description.serial) identity_changes.add(record);
        serial_ = description.serial;
    }
    if (description.leaves_address) serial_.reset();
    if (description.restarted && !was_restarting_) add_restart(record);
    was_restarting_ = description.restarted;
    was_running_ = true;
    is_unheard_since_gap_ = false;
    if (!description.held_up_by.empty()) {
        held_up.add(record, description.held_up_by);
    } else if (description.is_running && held_up.count > 0) {
        held_up = {};
        if (has_only_leftover_fault_) faults = {};
    }
}

void DeviceStatistics::add_fault(const Record& record, const Description& description) {
    // The first report of a start-up still tells of the start-up before.
    has_only_leftover_fault_ = faults.count == 0 && held_up.count == 0 && !description.held_up_by.empty();
    if (faults_are_vague && !description.fault_is_vague) faults.texts.clear();
    faults_are_vague = faults_are_vague && description.fault_is_vague;
    description.fault_is_vague && !faults_are_vague ? faults.add(record)
                                                    : faults.add(record, description.fault);
}

void DeviceStatistics::add_restart(const Record& record) {
    restarts.add(record);
    const bool was_ordered = std::exchange(restart_is_ordered_, false);
    news_.has_restarted = was_running_ && !was_ordered && !is_unheard_since_gap_;
    restarted_while_watched = restarted_while_watched || news_.has_restarted;
    restarted_after_gap = restarted_after_gap || is_unheard_since_gap_;
    restarted_on_order = restarted_on_order || was_ordered;
    if (was_ordered) last_heartbeat = 0;
}

void DeviceStatistics::add_heartbeat(const Record& record, bool state_changed) {
    if (heartbeat_period.count() >= 3 && is_heartbeat_overdue(record.time)) {
        missed_heartbeats.add(record);
        news_.heartbeat_was_due = heartbeats.last + heartbeat_period.median();
        longest_heartbeat_pause = std::max(longest_heartbeat_pause, record.time - heartbeats.last);
    }
    // Many nodes send one out of turn when their state changes.
    if (last_heartbeat != 0 && !state_changed && !gap_since_heartbeat_)
        heartbeat_period.add(record.time - heartbeats.last);
    heartbeats.add(record);
    last_heartbeat = record.n;
    heartbeat_awaited_since_ = record.time;
    gap_since_heartbeat_ = false;
}

bool DeviceStatistics::is_heartbeat_overdue(Timestamp time) const {
    return last_heartbeat != 0 && heartbeat_awaited_since_ && heartbeat_period.count() >= 2 &&
           time - *heartbeat_awaited_since_ > periods_until_missed * heartbeat_period.median();
}

/// A fault that was already proven stays. A run that was too short for that does not go on after the gap.
void DeviceStatistics::begin_gap(Timestamp time, bool loses_frames) {
    if (!is_heartbeat_overdue(time)) heartbeat_awaited_since_.reset();
    gap_since_heartbeat_ = true;
    if (!loses_frames) return;
    if (held_up.count <= reports_in_a_start_up && faults.count == 0) held_up = {};
    is_unheard_since_gap_ = true;
    last_reply_ = pending_write_ = 0;
    serial_.reset();
    for (auto& [name, command] : commands) command.forget_last_poll();
}

void DeviceStatistics::end_gap(Timestamp time) {
    if (!heartbeat_awaited_since_) heartbeat_awaited_since_ = time;
}

const CommandTally* DeviceStatistics::main_command() const {
    const auto most =
        std::ranges::max_element(commands, {}, [](const auto& entry) { return entry.second.period.count(); });
    return most == commands.end() || most->second.period.empty() ? nullptr : &most->second;
}

}  // namespace bustap
