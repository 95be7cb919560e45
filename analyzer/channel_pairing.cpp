#include "analyzer/channel_pairing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/figures.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

// After this long, another copy of a write is the master's retry.
constexpr Duration latest_copied_reply = 450ms;

// A reply is not paired with a request that was given up more than this many records ago.
constexpr std::uint64_t longest_memory = 12;

}  // namespace

void ChannelPairing::add(const Segment& segment) {
    if (segment.breaks_capture()) forget_order();
    if (segment.kind == Kind::bus_stopped) return add_stop(segment);
    if (rhythm_.deadline()) check_rhythm(segment.time);
    switch (segment.kind) {
        case Kind::frame: return add_frame(segment);
        case Kind::recalled: return recall(segment.frame);
        case Kind::timeout:
            return channel_.is_timed() ? expire(segment.time, nullptr) : give_up_all_but_last(segment.time);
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
void ChannelPairing::forget_order() {
    for (Exchange& exchange : exchanges_) exchange.state = State::unknown;
    for (Exchange& exchange : abandoned_) exchange.state = State::closed;
    unseen_state_ = State::unknown;
    follows_gap_ = true;
    last_frame_end_.reset();
    rhythm_.interrupt();
    if (channel_.is_identified()) interpreter().forget_order();
}

void ChannelPairing::check_rhythm(Timestamp now) {
    const Timestamp deadline = rhythm_.deadline().value_or(Timestamp::max());
    if (now <= deadline) return;
    const std::string text = fmt::format("the steady traffic has been silent for {}",
                                         duration_text(deadline - rhythm_.last_heard()));
    add_stop({.kind = Kind::bus_stopped, .channel = index_, .time = deadline, .text = text});
}

void ChannelPairing::add_stop(const Segment& stop) {
    expire(stop.time, nullptr);
    Record event{stop};
    event.problems = {Problem::bus_stopped};
    rhythm_.interrupt();
    emit(event);
}

void ChannelPairing::add_frame(const Segment& segment) {
    Envelope envelope = interpreter().envelope(segment.frame, nullptr);
    Record record{segment};
    const std::size_t slot = slot_for(record, envelope);
    record.slot = std::uint32_t{index_} << 16U | static_cast<std::uint32_t>(slot);
    Exchange& exchange = exchanges_[slot];
    if (exchanges_.size() > 1 && channel_.is_timed()) expire(segment.time, &exchange);
    if (envelope.may_be_reply && echo_.is_proven()) {
        record.frame.direction = direction_under_echo(record, exchange);
        envelope = interpreter().envelope(record.frame, nullptr);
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
    last_frame_position_ = emitted_;
    last_frame_end_ = channel_.line ? segment.end() : segment.time;
}

/// A serial line has one slot, and a CAN protocol numbers its own. A network's conversations take any that is
/// free.
std::size_t ChannelPairing::slot_for(const Record& record, const Envelope& envelope) {
    const bool may_overlap =
        channel_.relayed && channel_.framing != nullptr && channel_.framing->transaction != nullptr;
    if (record.conversation == Conversation{} && !may_overlap) {
        while (envelope.conversation >= exchanges_.size()) exchanges_.push_back({.state = unseen_state_});
        return envelope.conversation;
    }
    const auto first = exchanges_.begin() + 1;
    // Some clients give all their requests one number, and still ask several devices at once.

    auto slot = std::find_if(first, exchanges_.end(), [&](const Exchange& exchange) {
        return exchange.conversation == record.conversation &&
               (!may_overlap || exchange.request->address == envelope.address);
    });
    if (slot == exchanges_.end() && envelope.direction != Direction::request)
        slot = std::ranges::find(first, exchanges_.end(), record.conversation, &Exchange::conversation);
    if (slot != exchanges_.end()) return static_cast<std::size_t>(slot - exchanges_.begin());
    slot = std::ranges::find_if_not(first, exchanges_.end(), &Exchange::awaits_reply);
    if (slot == exchanges_.end() && exchanges_.size() <= most_conversations) {
        slot = exchanges_.emplace(slot);
    } else if (slot == exchanges_.end()) {
        slot = std::ranges::min_element(first, exchanges_.end(), {}, &Exchange::position);
        give_up(*slot, Kind::no_response, record.time);
    }
    if (slot->state != State::rebuffed || slot->conversation.connection != record.conversation.connection)
        slot->state = unseen_state_;
    slot->conversation = record.conversation;
    return static_cast<std::size_t>(slot - exchanges_.begin());
}

/// A master may give its retry a new transaction number. The old one can still be answered.
void ChannelPairing::follow_retry(const Record& request, Exchange& exchange) {
    for (Exchange& earlier : exchanges_) {
        if (earlier.state != State::timed_out || earlier.is_retried || &earlier == &exchange ||
            earlier.conversation.connection != request.conversation.connection ||
            !interpreter().retries(request.frame, earlier.request->frame, true))
            continue;
        earlier.is_retried = true;
        exchange.request.keep(earlier.request.get());
        exchange.state = State::rebuffed;
        return;
    }
}

/// A framer takes the second copy of a write for its reply. On a line with an echo, that is the third.
Direction ChannelPairing::direction_under_echo(const Record& record, const Exchange& exchange) {
    const Record& request = exchange.request.get();
    const bool is_open = exchange.state == State::open && request.frame.is_intact();
    if (!is_open || !interpreter().answers(record.frame, request.frame))
        return exchange.awaits_reply() && !request.frame.is_intact() ? record.frame.direction
                                                                     : Direction::request;
    const auto idle = time_between(request, record.time);
    if (idle.value_or(0ms) > latest_copied_reply) return Direction::request;
    return !exchange.doubled && record.frame.says_the_same(request.frame) && echo_.is_soon_enough(idle)
               ? Direction::request
               : Direction::response;
}

/// Whether a request is the second copy of the open one, and soon enough for an echo. The detector learns
/// from it.
bool ChannelPairing::judge_copy(const Record& request, const Exchange& exchange, bool again,
                                bool may_be_reply) {
    const Record& previous = exchange.request.get();
    const auto idle = time_between(previous, request.time);
    const bool came_back = request.problems.has(Problem::echo);
    if (came_back) echo_.note_proof();
    const bool doubled = again && exchange.state == State::open && !exchange.doubled &&
                         (came_back || echo_.is_soon_enough(idle)) &&
                         (previous.attempt == 1 || echo_.is_proven());
    if (doubled && !may_be_reply) echo_.note_copy(idle);
    // If nothing follows what was taken for the echo of a write, it was the answer after all.
    if (!again && exchange.doubled && exchange.is_answered_by_copy && exchange.state == State::open &&
        previous.reply == Reply::expected)
        echo_.note_exchange(false);
    return doubled;
}

void ChannelPairing::add_request(Record& record, Exchange& exchange, const Envelope& envelope) {
    if (record.conversation.transaction && !exchange.awaits_reply() && record.frame.is_intact())
        follow_retry(record, exchange);
    const Record& previous = exchange.request.get();
    // What a gap has left of a frame may as well be the reply.
    if (ports_lost_ > 0 || record.is_cut_by_gap()) exchange.state = State::unknown;
    const bool comparable = previous.n != 0 && exchange.state != State::unknown &&
                            previous.frame.is_intact() && record.frame.is_intact();
    const bool failed = exchange.state != State::closed && exchange.state != State::partly_answered &&
                        previous.reply == Reply::expected;
    const bool again = comparable && interpreter().retries(record.frame, previous.frame, failed);
    const bool doubled = judge_copy(record, exchange, again, envelope.may_be_reply);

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
            exchange.conversation = record.conversation;
        }
    }
    if (last_frame_end_ && channel_.is_timed()) record.wait = std::max(0ns, record.time - *last_frame_end_);
    observe_and_emit(record, nullptr);

    exchange.request.keep(record);
    exchange.state = record.reply != Reply::none || !record.frame.is_intact() ? State::open : State::closed;
    exchange.doubled = doubled;
    exchange.is_retried = false;
    exchange.position = emitted_;
    exchange.is_answered_by_copy = envelope.may_be_reply;
    next_expiry_ = std::min(next_expiry_.value_or(Timestamp::max()), record.end() + patience);
}

void ChannelPairing::add_response(Record& record, Exchange& exchange, const Envelope& envelope) {
    Interpreter& decoder = interpreter();
    // Damage may have hit the very bytes that would be compared, so then the order of the frames decides.
    const bool intact = record.frame.is_intact();
    const bool answers =
        exchange.awaits_reply() && (intact ? !exchange.request->frame.is_intact() ||
                                                 decoder.answers(record.frame, exchange.request->frame)
                                           : exchange.state != State::garbled);
    Exchange* const answered = answers ? choose_between(exchange, record) : late_for(record);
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

/// A Modbus reply does not say what it answers, so one that fits the open request may fit the one before too.
ChannelPairing::Exchange* ChannelPairing::choose_between(Exchange& open, Record& response) {
    const WireRules* const rules = channel_.framing != nullptr ? channel_.framing->wire_rules : nullptr;
    Exchange* const earlier = times_abandoned_ > 0 && rules != nullptr && rules->due_reply != nullptr
                                  ? late_for(response)
                                  : nullptr;
    if (earlier == nullptr || earlier->position + 3 < open.position || !open.request->frame.is_intact() ||
        earlier->request->frame.says_the_same(open.request->frame))
        return &open;
    const auto fits = [&](const Exchange& exchange) {
        const DueReply due = rules->due_reply(exchange.request->raw());
        return due.size == response.raw().size() && as_text(response.raw()).starts_with(as_text(due.start));
    };
    if (!fits(*earlier)) return &open;
    if (!fits(open)) return earlier;
    response.problems.add(Problem::ambiguous_response);
    return &open;
}

ChannelPairing::Exchange* ChannelPairing::late_for(const Record& response) {
    Exchange* latest = nullptr;
    if (!response.frame.is_intact()) return latest;
    for (Exchange& exchange : abandoned_) {
        const Record& request = exchange.request.get();
        const bool waits = exchange.awaits_reply() && request.slot == response.slot &&
                           request.conversation == response.conversation &&
                           exchange.position + longest_memory > emitted_;
        if (waits && (latest == nullptr || request.n > latest->request->n) &&
            interpreter().answers(response.frame, request.frame)) {
            latest = &exchange;
        }
    }
    return latest;
}

void ChannelPairing::recall(const Frame& frame) {
    Interpreter& interpreter = this->interpreter();
    const Frame request = recalled_request_ ? recalled_request_->frame() : Frame{};
    const Frame* const answered =
        recalled_request_ && frame.direction == Direction::response ? &request : nullptr;
    std::optional<Address> address = interpreter.envelope(frame, answered).address;
    if (!address && answered != nullptr) address = interpreter.envelope(request, nullptr).address;
    if (const auto topic = interpreter.observe(frame, answered, address).topic)
        dissector_.keep_context(index_, *topic, 0, answered, frame);
    recalled_request_.reset();
    if (frame.direction == Direction::request) recalled_request_.emplace(frame);
}

void ChannelPairing::give_up(Exchange& exchange, Kind kind, Timestamp time) {
    if (exchange.state != State::open || exchange.request->reply != Reply::expected || ports_lost_ > 0)
        return;
    exchange.state = State::timed_out;
    Record event = exchange.request.get();
    event.request = event.n;
    event.wait = time_between(event, time);
    event.kind = kind;
    event.time = time;
    event.duration = {};
    event.notes = {};
    event.problems = {Problem::no_response};
    emit(event);
}

void ChannelPairing::expire(Timestamp now, const Exchange* spared) {
    const Timestamp due = now - channel_.resolution;
    if (!next_expiry_ || due < *next_expiry_) return;
    next_expiry_.reset();
    for (Exchange& exchange : exchanges_) {
        if (exchange.state != State::open || exchange.request->reply != Reply::expected) continue;
        const Timestamp expiry = exchange.request->end() + patience;
        if (expiry <= due && &exchange != spared) {
            give_up(exchange, Kind::timeout, now);
        } else {
            next_expiry_ = std::min(next_expiry_.value_or(expiry), expiry);
        }
    }
}

/// With no times, only the end of the input shows that a transaction was never answered.
void ChannelPairing::give_up_all_but_last(Timestamp now) {
    for (Exchange& exchange : exchanges_) {
        if (exchange.position < last_frame_position_) give_up(exchange, Kind::timeout, now);
    }
}

void ChannelPairing::observe_and_emit(Record& record, const Frame* request) {
    if (request != nullptr && !request->is_intact()) request = nullptr;
    const Interpreter::Reading reading = interpreter().observe(record.frame, request, record.address);
    record.context = reading.context;
    if (record.frame.check == Check::bad) record.problems.add(Problem::bad_checksum);
    if (record.frame.check == Check::truncated) record.problems.add(Problem::truncated);
    if (reading.topic) dissector_.keep_context(index_, *reading.topic, next_n_, request, record.frame);
    emit(record);
}

void ChannelPairing::emit(Record& record) {
    record.n = next_n_++;
    ++emitted_;
    if (!record.is_event() && channel_.is_timed()) rhythm_.add(record);
    dissector_.note_time(record.time);
    sink_.add(record);
}

std::optional<Duration> ChannelPairing::time_between(const Segment& earlier, Timestamp later) const {
    if (!channel_.is_timed()) return std::nullopt;
    return std::max(0ns, later - (channel_.line ? earlier.end() : earlier.time));
}

}  // namespace bustap
