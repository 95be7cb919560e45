#include "analyzer/pairing.hpp"

#include <algorithm>

namespace bustap {
namespace {

using namespace std::chrono_literals;

// After this long, another copy of a write is the master's retry.
constexpr Duration latest_copied_reply = 450ms;

// A reply is not paired with a request that was given up more than this many records ago.
constexpr std::uint64_t longest_memory = 12;

constexpr std::size_t most_relayed_conversations = 256;

}  // namespace

void Pairing::add(const Segment& segment) {
    if (segment.breaks_capture()) forget_order();
    switch (segment.kind) {
        case Kind::frame: return add_frame(segment);
        case Kind::recalled: return recall(segment.frame);
        case Kind::timeout: return expire(segment.time, nullptr);
        case Kind::no_response: return;  // it follows from the frames
        case Kind::port_lost: ++ports_lost_; break;
        case Kind::port_back: ports_lost_ -= ports_lost_ > 0 ? 1 : 0; break;
        default: break;
    }
    Record record{segment};
    if (segment.kind == Kind::gap || segment.kind == Kind::port_lost) record.problems.add(Problem::gap);
    emit(record);
}

/// The reply to any open request may be lost, and so may the request to the next reply. Nobody is blamed.
void Pairing::forget_order() {
    for (Exchange& exchange : conversations_) exchange.state = State::unknown;
    for (Exchange& exchange : abandoned_) exchange.state = State::closed;
    unseen_state_ = State::unknown;
    follows_gap_ = true;
    last_frame_end_.reset();
    if (dissector_.capture().is_identified()) dissector_.interpreter().forget_order();
}

void Pairing::add_frame(const Segment& segment) {
    Envelope envelope = dissector_.interpreter().envelope(segment.frame, nullptr);
    Record record{segment};
    record.slot = dissector_.capture().relayed ? relayed_conversation(envelope) : envelope.conversation;
    while (record.slot >= conversations_.size()) conversations_.push_back({.state = unseen_state_});
    Exchange& exchange = conversations_[record.slot];
    if (conversations_.size() > 1 && dissector_.capture().is_timed()) expire(segment.time, &exchange);
    if (envelope.may_be_reply && echo_.is_proven()) {
        record.frame.direction = direction_under_echo(record, exchange);
        envelope = dissector_.interpreter().envelope(record.frame, nullptr);
    }
    record.frame.direction = envelope.direction;
    record.address = envelope.address;
    record.command = envelope.command;
    record.reply =
        follows_gap_ && envelope.may_be_reply ? std::min(envelope.reply, Reply::optional) : envelope.reply;
    record.is_probe = envelope.is_probe;
    if (segment.breaks_capture()) record.problems.add(Problem::gap);
    if (segment.frame.is_intact()) follows_gap_ = false;

    if (record.is_request()) {
        add_request(record, exchange, envelope);
    } else if (record.is_response()) {
        add_response(record, exchange, envelope);
    } else {
        if (envelope.ends_turn) give_up(exchange, Kind::no_response, segment.time);
        if (envelope.ends_turn && exchange.awaits_reply()) exchange.state = State::rebuffed;
        observe_and_emit(record, nullptr);
    }
    last_frame_end_ = dissector_.capture().line ? segment.end() : segment.time;
}

/// A network takes no turns, so each device behind it can have a request open.
std::uint32_t Pairing::relayed_conversation(const Envelope& envelope) {
    if (!envelope.address) return last_asked_;
    auto known = relayed_conversations_.find(*envelope.address);
    if (envelope.direction != Direction::request) {
        // The reply to a broadcast comes from another address than was asked.
        const bool is_awaited =
            known != relayed_conversations_.end() && conversations_[known->second].awaits_reply();
        return is_awaited ? known->second : last_asked_;
    }
    const auto count = static_cast<std::uint32_t>(relayed_conversations_.size());
    if (count < most_relayed_conversations)
        known = relayed_conversations_.try_emplace(*envelope.address, count).first;
    return last_asked_ = known != relayed_conversations_.end() ? known->second : 0;
}

/// A framer takes the second copy of a write for its reply. On a line with an echo, that is the third.
Direction Pairing::direction_under_echo(const Record& record, const Exchange& exchange) {
    const Record& request = exchange.request.get();
    const bool is_open = exchange.state == State::open && request.frame.is_intact();
    if (!is_open || !dissector_.interpreter().answers(record.frame, request.frame))
        return exchange.awaits_reply() && !request.frame.is_intact() ? record.frame.direction
                                                                     : Direction::request;
    const auto idle = time_between(request, record.time);
    if (idle.value_or(0ms) > latest_copied_reply) return Direction::request;
    return !exchange.doubled && record.frame.says_the_same(request.frame) && echo_.is_soon_enough(idle)
               ? Direction::request
               : Direction::response;
}

void Pairing::add_request(Record& record, Exchange& exchange, const Envelope& envelope) {
    const Record& previous = exchange.request.get();
    // What a gap has left of a frame may as well be the reply.
    if (ports_lost_ > 0 || record.is_cut_by_gap()) exchange.state = State::unknown;
    const bool comparable = previous.n != 0 && exchange.state != State::unknown &&
                            previous.frame.is_intact() && record.frame.is_intact();
    const bool failed = exchange.state != State::closed && exchange.state != State::partly_answered &&
                        previous.reply == Reply::expected;
    const bool again = comparable && dissector_.interpreter().retries(record.frame, previous.frame, failed);
    const auto idle = time_between(previous, record.time);
    const bool doubled = again && exchange.state == State::open && !exchange.doubled &&
                         echo_.is_soon_enough(idle) && (previous.attempt == 1 || echo_.is_proven());
    if (doubled && !envelope.may_be_reply) echo_.note_copy(idle);
    // If nothing follows what was taken for the echo of a write, it was the answer after all.
    if (!again && exchange.doubled && exchange.is_answered_by_copy && exchange.state == State::open &&
        previous.reply == Reply::expected)
        echo_.note_exchange(false);

    record.attempt = 1;
    if (doubled && echo_.is_proven()) {
        record.attempt = previous.attempt;
        record.problems.add(Problem::echo);
    } else {
        give_up(exchange, Kind::no_response, record.time);
        if (again) {
            record.problems.add(Problem::retry);
            record.attempt = static_cast<std::uint8_t>(std::min(previous.attempt + 1, 255));
        } else if (exchange.state == State::timed_out && previous.frame.is_intact()) {
            std::swap(abandoned_.at(times_abandoned_++ % abandoned_.size()), exchange);
        }
    }
    if (last_frame_end_ && dissector_.capture().is_timed())
        record.wait = std::max(0ns, record.time - *last_frame_end_);
    observe_and_emit(record, nullptr);

    exchange.request.keep(record);
    exchange.state = record.reply != Reply::none || !record.frame.is_intact() ? State::open : State::closed;
    exchange.doubled = doubled;
    exchange.is_answered_by_copy = envelope.may_be_reply;
    next_expiry_ = std::min(next_expiry_.value_or(Timestamp::max()), record.end() + patience);
}

void Pairing::add_response(Record& record, Exchange& exchange, const Envelope& envelope) {
    Interpreter& decoder = dissector_.interpreter();
    // Damage may have hit the very bytes that would be compared, so then the order of the frames decides.
    const bool intact = record.frame.is_intact();
    const bool answers =
        exchange.awaits_reply() && (intact ? !exchange.request->frame.is_intact() ||
                                                 decoder.answers(record.frame, exchange.request->frame)
                                           : exchange.state != State::garbled);
    Exchange* const answered = answers ? &exchange : late_for(record);
    if (answered != &exchange && intact && exchange.state != State::unknown)
        record.problems.add(Problem::unexpected_response);
    if (answered == nullptr) return observe_and_emit(record, nullptr);

    ports_lost_ = 0;  // both directions are heard, even if the capture lacks the event that says so
    const Record& request = answered->request.get();
    if (answered->state == State::timed_out) record.problems.add(Problem::late_response);
    record.request = request.n;
    record.attempt = request.attempt;
    record.wait = time_between(request, record.time);
    // The envelope is read again with the request only if the two seem to differ.
    const bool is_plain = envelope.address == request.address && envelope.command == request.command;
    const Envelope paired = is_plain ? envelope : decoder.envelope(record.frame, &request.frame);
    const bool trust_request = request.frame.is_intact();
    record.address = trust_request && (!intact || !paired.address) ? request.address : paired.address;
    record.command = trust_request && (!intact || !paired.command) ? request.command : paired.command;

    if (!answered->is_answered_by_copy) echo_.note_exchange(answered->doubled);
    answered->state = intact ? State::closed : State::garbled;
    if (envelope.is_partial) answered->state = State::partly_answered;
    if (envelope.invites_retry) answered->state = State::rebuffed;
    observe_and_emit(record, &request.frame);
}

Pairing::Exchange* Pairing::late_for(const Record& response) {
    Exchange* latest = nullptr;
    if (!response.frame.is_intact()) return latest;
    for (Exchange& exchange : abandoned_) {
        const Record& request = exchange.request.get();
        const bool waits =
            exchange.awaits_reply() && request.slot == response.slot && request.n + longest_memory >= next_n_;
        if (waits && (latest == nullptr || request.n > latest->request->n) &&
            dissector_.interpreter().answers(response.frame, request.frame)) {
            latest = &exchange;
        }
    }
    return latest;
}

void Pairing::recall(const Frame& frame) {
    Interpreter& interpreter = dissector_.interpreter();
    const Frame request = recalled_request_ ? recalled_request_->frame() : Frame{};
    const Frame* const answered =
        recalled_request_ && frame.direction == Direction::response ? &request : nullptr;
    std::optional<Address> address = interpreter.envelope(frame, answered).address;
    if (!address && answered != nullptr) address = interpreter.envelope(request, nullptr).address;
    if (const auto topic = interpreter.observe(frame, answered, address).topic)
        dissector_.keep_context(*topic, 0, answered, frame);
    recalled_request_.reset();
    if (frame.direction == Direction::request) recalled_request_.emplace(frame);
}

void Pairing::give_up(Exchange& exchange, Kind kind, Timestamp time) {
    if (exchange.state != State::open || exchange.request->reply != Reply::expected || ports_lost_ > 0)
        return;
    exchange.state = State::timed_out;
    Record event = exchange.request.get();
    event.request = event.n;
    event.wait = time_between(event, time);
    event.kind = kind;
    event.time = time;
    event.duration = {};
    event.problems = {Problem::no_response};
    emit(event);
}

void Pairing::expire(Timestamp now, const Exchange* spared) {
    const Timestamp due = now - dissector_.capture().resolution;
    if (!next_expiry_ || due < *next_expiry_) return;
    next_expiry_.reset();
    for (Exchange& exchange : conversations_) {
        if (exchange.state != State::open || exchange.request->reply != Reply::expected) continue;
        const Timestamp expiry = exchange.request->end() + patience;
        if (expiry <= due && &exchange != spared) {
            give_up(exchange, Kind::timeout, now);
        } else {
            next_expiry_ = std::min(next_expiry_.value_or(expiry), expiry);
        }
    }
}

void Pairing::observe_and_emit(Record& record, const Frame* request) {
    if (request != nullptr && !request->is_intact()) request = nullptr;
    const Interpreter::Reading reading =
        dissector_.interpreter().observe(record.frame, request, record.address);
    record.context = reading.context;
    if (record.frame.check == Check::bad) record.problems.add(Problem::bad_checksum);
    if (record.frame.check == Check::truncated) record.problems.add(Problem::truncated);
    if (reading.topic) dissector_.keep_context(*reading.topic, next_n_, request, record.frame);
    emit(record);
}

void Pairing::emit(Record& record) {
    record.n = next_n_++;
    dissector_.note_time(record.time);
    sink_.add(record);
}

std::optional<Duration> Pairing::time_between(const Segment& earlier, Timestamp later) const {
    if (!dissector_.capture().is_timed()) return std::nullopt;
    return std::max(0ns, later - (dissector_.capture().line ? earlier.end() : earlier.time));
}

}  // namespace bustap
