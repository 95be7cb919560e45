#include "analyzer/episodes/troubles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bustap {
namespace {

constexpr std::size_t most_kept_bytes = 600;
constexpr std::size_t shortest_garbled_reply = 3;
constexpr std::size_t longest_turnaround_noise = 4;

// A USB adapter holds a byte back for up to 16 ms.
constexpr Duration turnaround_doubt = std::chrono::milliseconds(20);

// In turns:
constexpr std::uint64_t reach_of_a_failure = 2;
constexpr std::uint64_t reach_of_a_write = 10;
constexpr std::uint64_t calm_that_ends_damage = 20;

}  // namespace

bool is_serial_line(const Channel& channel) {
    return channel.medium == Medium::serial && !channel.relayed &&
           (channel.framing == nullptr || channel.framing->port == 0);
}

void Troubles::add(const Record& record, const Description& description, std::optional<Address> device) {
    if (record.breaks_capture()) {
        if (turn_.given_up) end_turn();
        turn_ = {};
        last_failed_.reset();
        incidents_.note_gap();
        incidents_.close(Incident::Kind::stop, std::nullopt, record.time);
    } else if (record.kind == Kind::bus_stopped) {
        incidents_.add(incident_at(Incident::Kind::stop, std::nullopt, record.n,
                                   std::min(next_request_due_, record.time)));
    } else if (!record.is_cut_by_gap() && !record.problems.has(Problem::echo)) {
        is_serial_line(*channel_) ? add_on_line(record, description, device)
                                  : add_off_line(record, description, device);
        if (!record.is_event()) follow_states(record, description, device);
    }
    if (!record.is_silence())
        frame_end_ = record.kind == Kind::frame ? std::optional(record.end()) : std::nullopt;
}

void Troubles::add_on_line(const Record& record, const Description& description,
                           std::optional<Address> device) {
    if (record.is_silence()) {
        turn_.given_up = record.n;
    } else if (record.is_request()) {
        end_turn();
        begin_turn(record, description, device);
    } else if (record.is_intact_frame()) {
        record.is_response() ? add_reply(record, description, device) : end_turn();
    } else if (!record.is_event()) {
        add_junk(record);
    }
}

/// On CAN and on a network, several requests are open at once, and the bytes have no shape that tells
/// anything.
void Troubles::add_off_line(const Record& record, const Description& description,
                            std::optional<Address> device) {
    if (record.is_silence()) return add_silence(episode_at(Episode::Kind::silent, record, device));
    if (record.is_event()) return;
    if (!record.is_intact_frame() || description.is_bus_error) {
        keep(episode_at(record.kind == Kind::noise ? Episode::Kind::stray : Episode::Kind::garbled, record,
                        device));
    } else if (!record.is_response()) {
        ++turns_;
        if (device && record.is_request() && description.effect != Effect::read)
            polls_.add_request(record, description, *device, turns_);
    } else if (device && record.problems.has(Problem::late_response)) {
        episodes_.take_back_silence(*device);
    }
}

Episode Troubles::episode_at(Episode::Kind kind, const Record& record, std::optional<Address> device) const {
    return {.kind = kind,
            .address = device,
            .turn = turns_,
            .record = record.n,
            .time = record.time,
            .attempt = record.attempt,
            .is_probe = record.is_probe,
            .forerunner = turns_ <= last_failed_turn_ + reach_of_a_failure ? last_failed_ : std::nullopt};
}

void Troubles::begin_turn(const Record& request, const Description& description,
                          std::optional<Address> device) {
    ++turns_;
    const bool is_intact = request.frame.is_intact();
    turn_.episode = episode_at(Episode::Kind::bad_request, request, is_intact ? device : std::nullopt);
    turn_.request.assign(request.raw().begin(), is_intact ? request.raw().end() : request.raw().begin());
    turn_.awaits_reply = !is_intact || request.reply == Reply::expected;
    if (is_intact && device) turn_.episode.poll = polls_.add_request(request, description, *device, turns_);
    history_.add_turn({request.time, turn_.episode.poll, request.attempt > 1});
    if (Episode* const kept = is_intact ? nullptr : keep(turn_.episode))
        kept->shape = shape_of(request.raw(), {}, {}, rules());
}

void Troubles::add_reply(const Record& reply, const Description& description, std::optional<Address> device) {
    if (reply.request != turn_.episode.record || reply.request == 0) {
        // With no request before it, the capture has only just begun.
        if (turn_.episode.record != 0) keep(episode_at(Episode::Kind::out_of_turn, reply, device));
        return;
    }
    add_stray_before_reply();
    turn_.awaits_reply = false;
    turn_.given_up.reset();
    if (description.problems.has(Problem::comm_error) && !description.is_unreached) {
        keep(episode_at(Episode::Kind::misheard, reply, device));
    } else if (lacks_preambles(reply)) {
        Episode clipped = episode_at(Episode::Kind::garbled, reply, device);
        clipped.poll = turn_.episode.poll;
        clipped.shape = {.size = reply.raw().size(), .start_is_known = true, .only_start_is_wrong = true};
        keep(clipped);
    } else if (Poll* const poll = polls_.find(turn_.episode.poll)) {
        poll->add_reply(reply, description, turns_);
    }
}

/// bustap reads such a reply, but a master does not. Some logs leave out the preambles of all replies.
bool Troubles::lacks_preambles(const Record& reply) {
    const WireRules* const known = rules();
    if (known == nullptr || known->least_preambles == 0) return false;
    const std::size_t count = count_preambles(reply.raw(), *known);
    shows_preambles_ = shows_preambles_ || count > 0;
    return shows_preambles_ && count < known->least_preambles &&
           count_preambles(turn_.request, *known) >= known->least_preambles;
}

void Troubles::add_junk(const Record& junk) {
    const bool follows_frame =
        junk.kind == Kind::noise && junk.raw().size() <= longest_turnaround_noise && frame_end_ &&
        junk.end() - *frame_end_ <=
            turnaround_doubt + channel_->resolution + channel_->time_on_wire(2 * longest_turnaround_noise);
    if (!turn_.awaits_reply) {
        Episode episode = episode_at(junk.kind == Kind::noise ? Episode::Kind::stray : Episode::Kind::garbled,
                                     junk, std::nullopt);
        if (junk.kind == Kind::noise) episode.address = turn_.episode.address;
        episode.follows_frame = follows_frame;
        // A capture may begin in the middle of a frame.
        if (turns_ == 0 && junk.kind == Kind::noise) return;
        if (Episode* const kept = keep(episode))
            kept->shape = shape_of(junk.raw(), {}, {}, junk.kind == Kind::noise ? nullptr : rules());
        return;
    }
    turn_.came_at_once = turn_.came.empty() && follows_frame;
    if (turn_.came.empty()) {
        turn_.came_record = junk.n;
        turn_.came_time = junk.time;
    }
    append(turn_.came, slice(junk.raw(), 0, most_kept_bytes - turn_.came.size()));
    if (junk.kind == Kind::frame && turn_.damaged_frame.empty()) append(turn_.damaged_frame, junk.raw());
}

void Troubles::add_stray_before_reply() {
    if (turn_.came.empty()) return;
    Episode stray = turn_.episode;
    stray.kind = Episode::Kind::stray;
    stray.record = turn_.came_record;
    stray.time = turn_.came_time;
    stray.follows_frame = turn_.came_at_once;
    stray.shape.size = turn_.came.size();
    keep(stray);
    turn_.came.clear();
    turn_.damaged_frame.clear();
}

void Troubles::end_turn() {
    if (!std::exchange(turn_.awaits_reply, false)) return;
    Episode episode = turn_.episode;
    const bool was_asked = !turn_.request.empty();
    const bool is_garbled =
        !turn_.damaged_frame.empty() || (was_asked && turn_.came.size() >= shortest_garbled_reply);
    if (is_garbled) {
        episode.kind = Episode::Kind::garbled;
        episode.record = turn_.came_record;
        episode.time = turn_.came_time;
        const Poll* const poll = polls_.find(episode.poll);
        if (Episode* const kept = keep(episode))
            kept->shape = shape_of(turn_.came, turn_.damaged_frame,
                                   {turn_.request, poll != nullptr ? poll->last_reply : ByteSpan()}, rules());
        turn_.came.clear();
        turn_.damaged_frame.clear();
    }
    add_stray_before_reply();
    const auto given_up = std::exchange(turn_.given_up, std::nullopt);
    if (given_up && !is_garbled) {
        episode.kind = Episode::Kind::silent;
        episode.record = *given_up;
        add_silence(episode);
    }
    // The neighbour of a slow device fails too, but what follows is still in the wake of the first.
    const bool is_victim = episode.forerunner && episode.forerunner->was_silent && is_garbled;
    if (!episode.address || is_victim || (!is_garbled && !given_up)) return;
    last_failed_ = {*episode.address, !is_garbled};
    last_failed_turn_ = turns_;
}

void Troubles::add_silence(const Episode& episode) {
    keep(episode);
    if (!episode.address) return;
    Incident miss = incident_at(Incident::Kind::outage, episode.address, episode.record, episode.time);
    // Where a master polls only one thing, each poll looks like a retry. But none retries so often, or so
    // late.
    constexpr unsigned most_tries = 3;
    const bool is_late = episode.time - std::exchange(last_miss_, episode.time) > std::chrono::seconds(5);
    miss.polls = episode.attempt <= 1 || episode.attempt > most_tries || is_late ? 1 : 0;
    incidents_.add(miss);
}

Episode* Troubles::keep(const Episode& episode) {
    history_.add(episode);
    if (episode.harms_frame()) {
        const Incident* const open = incidents_.find_open(Incident::Kind::damage, std::nullopt);
        if (open != nullptr && turns_ > open->last_turn + calm_that_ends_damage)
            incidents_.close(Incident::Kind::damage, std::nullopt);
        incidents_.add(incident_at(Incident::Kind::damage, std::nullopt, episode.record, episode.time));
    }
    return episodes_.add(episode);
}

Incident Troubles::incident_at(Incident::Kind kind, std::optional<Address> device, std::uint64_t record,
                               Timestamp time) const {
    Incident incident{kind, device, time, time, turns_, turns_, {record}};
    const std::deque<Change>& changes = polls_.changes();
    if (!changes.empty() && turns_ <= changes.back().turn + reach_of_a_write &&
        incidents_.find_open(kind, device) == nullptr)
        incident.before = fmt::format("{} to device {}", changes.back().text, changes.back().address.text());
    return incident;
}

void Troubles::add_incident(Incident::Kind kind, const Record& record, std::optional<Address> device,
                            Timestamp start) {
    incidents_.add(incident_at(kind, device, record.n, start));
    incidents_.close(kind, device, record.time);
}

void Troubles::follow_states(const Record& record, const Description& description,
                             std::optional<Address> device) {
    if (record.kind == Kind::frame && !record.is_response()) {
        next_request_due_ =
            record.time + std::min<Duration>(record.time - last_request_time_, std::chrono::hours(24));
        last_request_time_ = record.time;
    }
    if (!description.controller_state.empty()) {
        Incident incident = incident_at(Incident::Kind::controller, std::nullopt, record.n, record.time);
        incident.what = description.controller_state;
        incidents_.add(incident);
        incidents_.close(incident.kind, std::nullopt);
    }
    const bool is_devices_own = device && record.kind == Kind::frame && !record.is_request();
    if (is_devices_own && record.frame.is_intact()) follow_fault(record, description, *device);
    if (!incidents_.has_open()) return;
    incidents_.close(Incident::Kind::stop, std::nullopt, record.time);
    if (is_devices_own) incidents_.close(Incident::Kind::outage, device, record.time);
}

/// A fault may show in one kind of frame only, so only that kind can tell that it is over.
void Troubles::follow_fault(const Record& record, const Description& description, Address device) {
    if (description.problems.has(Problem::device_fault)) {
        Incident incident = incident_at(Incident::Kind::fault, device, record.n, record.time);
        if (!description.fault_is_vague) incident.what = description.fault;
        incidents_.add(incident);
        faulty_messages_.try_emplace(device, description.name);
    } else if (const auto faulty = faulty_messages_.find(device);
               faulty != faulty_messages_.end() && faulty->second == description.name) {
        incidents_.close(Incident::Kind::fault, device, record.time);
        faulty_messages_.erase(faulty);
    }
}

Troubles Troubles::settled() const {
    Troubles copy = *this;
    copy.end_turn();
    return copy;
}

}  // namespace bustap
