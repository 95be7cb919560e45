#include "capture/network/tcp_stream.hpp"

#include <algorithm>

namespace bustap {
namespace {

// Further off than this, a number belongs to another connection between the same ports.
constexpr std::int32_t tcp_window = 1 << 24;

/// Sequence numbers wrap around.
std::int32_t distance(std::uint32_t from, std::uint32_t to) {
    return static_cast<std::int32_t>(to - from);
}

}  // namespace

bool TcpStream::is_reopened_by(const TransportPacket& packet, bool is_from_server) const {
    const Half& half = halves_.at(is_from_server ? 1 : 0);
    if (packet.opens) return !packet.acknowledged && half.opened_with != packet.sequence;
    const std::int32_t ahead = half.next ? distance(*half.next, packet.sequence) : 0;
    return !packet.bytes.empty() && (ahead > tcp_window || ahead < -tcp_window);
}

void TcpStream::add(const TransportPacket& packet, bool is_from_server) {
    const std::size_t index = is_from_server ? 1 : 0;
    Half& half = halves_.at(index);
    if (packet.opens) {
        if (std::exchange(half.opened_with, packet.sequence) != packet.sequence && !half.next)
            half.next = packet.sequence + 1;
        return;
    }
    if (packet.acknowledged && packet.acknowledged == halves_.at(1 - index).next)
        trusts_acknowledgements_ = true;
    if (packet.resets) {
        flush();
        halves_[0].has_ended = halves_[1].has_ended = true;
        return;
    }
    if (packet.bytes.empty() && packet.missing == 0 && !packet.ends) return;
    if (waiting_.empty() && is_in_sequence(packet, index) && !answers_unseen_bytes(packet, index))
        return deliver(packet, index, packet.bytes);

    // Without its SYN, a direction's first byte is known only once the other side has answered.
    start_at_lowest(1 - index);
    waiting_.push_back({packet, index, {packet.bytes.begin(), packet.bytes.end()}});
    waiting_bytes_ += packet.bytes.size();
    deliver_what_is_ready();
    while (!waiting_.empty() &&
           (waiting_.size() > most_waiting || packet.time - waiting_.front().packet.time > longest_wait))
        give_up_first_hole();
}

bool TcpStream::is_in_sequence(const TransportPacket& packet, std::size_t half) const {
    const auto next = halves_.at(half).next;
    return next && distance(*next, packet.sequence) <= 0;
}

bool TcpStream::answers_unseen_bytes(const TransportPacket& packet, std::size_t half) const {
    const Half& other = halves_.at(1 - half);
    if (!trusts_acknowledgements_ || !packet.acknowledged || !other.next || other.has_ended) return false;
    // One more is the other side's FIN.
    const std::int32_t ahead = distance(*other.next, *packet.acknowledged);
    return ahead > 1 && ahead < tcp_window;
}

void TcpStream::deliver(const TransportPacket& packet, std::size_t half, ByteSpan bytes) {
    Half& own = halves_.at(half);
    const auto repeated =
        static_cast<std::size_t>(distance(packet.sequence, own.next.value_or(packet.sequence)));
    own.has_ended = own.has_ended || packet.ends;
    latest_ = std::max(latest_, packet.time);
    if (repeated < bytes.size()) {
        out_.add(StreamPart{.stream = stream_.get(),
                            .chunk = {bytes.subspan(repeated), latest_, latest_, false,
                                      half == 0 ? Wire::first : Wire::second}});
        own.next = packet.sequence + static_cast<std::uint32_t>(bytes.size());
    }
    skip_to(packet.sequence + static_cast<std::uint32_t>(bytes.size() + packet.missing), half, latest_);
}

void TcpStream::deliver_what_is_ready() {
    std::array<bool, 2> has_hole{};
    for (std::size_t at = 0; at < waiting_.size(); ++at) {
        const Waiting& waiting = waiting_[at];
        const bool is_due = is_in_sequence(waiting.packet, waiting.half);
        has_hole.at(waiting.half) = has_hole.at(waiting.half) || !is_due;
        const bool fills_hole = has_hole.at(waiting.half);
        if (!is_due || answers_unseen_bytes(waiting.packet, waiting.half) ||
            (has_hole.at(1 - waiting.half) && !fills_hole))
            continue;
        Waiting ready = std::move(waiting_[at]);
        waiting_.erase(waiting_.begin() + static_cast<std::ptrdiff_t>(at));
        waiting_bytes_ -= ready.bytes.size();
        deliver(ready.packet, ready.half, out_.keep(std::move(ready.bytes)));
        return deliver_what_is_ready();
    }
}

void TcpStream::give_up_first_hole() {
    const Waiting& first = waiting_.front();
    const std::size_t other = 1 - first.half;
    const Timestamp time = std::max(latest_, first.packet.time);
    if (!halves_.at(first.half).next) {
        start_at_lowest(first.half);
    } else if (!is_in_sequence(first.packet, first.half) &&
               distance(*halves_.at(first.half).next, *lowest_waiting(first.half)) > 0) {
        skip_to(*lowest_waiting(first.half), first.half, time);
    } else if (const auto lowest = lowest_waiting(other);
               answers_unseen_bytes(first.packet, first.half) &&
               (!lowest || distance(*halves_.at(other).next, *lowest) > 0)) {
        const std::uint32_t answered = *first.packet.acknowledged;
        skip_to(lowest && distance(*lowest, answered) > 0 ? *lowest : answered, other, time);
    } else if (!std::exchange(trusts_acknowledgements_, false)) {
        // The numbers contradict each other, so the order of the capture decides.
        halves_.at(first.half).next = first.packet.sequence;
    }
    deliver_what_is_ready();
}

void TcpStream::flush() {
    while (!waiting_.empty()) give_up_first_hole();
}

void TcpStream::start_at_lowest(std::size_t half) {
    if (!halves_.at(half).next) halves_.at(half).next = lowest_waiting(half);
}

void TcpStream::skip_to(std::uint32_t sequence, std::size_t half, Timestamp time) {
    std::optional<std::uint32_t>& next = halves_.at(half).next;
    const std::int32_t lost = distance(next.value_or(sequence), sequence);
    if (lost <= 0) return;
    next = sequence;
    out_.add(StreamPart{
        StreamPart::Kind::gap, stream_.get(), {.start = time, .end = time}, static_cast<std::size_t>(lost)});
}

std::optional<std::uint32_t> TcpStream::lowest_waiting(std::size_t half) const {
    std::optional<std::uint32_t> lowest;
    for (const Waiting& waiting : waiting_) {
        if (waiting.half == half && (!lowest || distance(*lowest, waiting.packet.sequence) < 0))
            lowest = waiting.packet.sequence;
    }
    return lowest;
}

}  // namespace bustap
