#include "tui/history/history.hpp"

#include <cstring>
#include <limits>

namespace bustap {
namespace {

/// The units, the memo and the notes follow it.
struct PackedContext {
    const Profile* profile;
    std::uint32_t memo_size;
    std::uint16_t units_size;
    std::uint16_t notes_size;
    ChannelIndex channel;
    std::uint16_t connection;
    bool assumed;
    bool identified;
    bool has_transaction;  ///< it follows the frame
};

template <typename Plain>
ByteSpan bytes_of(const Plain& plain) {
    return {reinterpret_cast<const std::uint8_t*>(&plain), sizeof plain};
}

/// An event that is not about a request has a text in place of bytes.
bool holds_text(const Segment& segment) {
    return segment.is_event() && !segment.is_silence();
}

}  // namespace

void History::add(const Record& record, Traits traits) {
    if (blocks_.empty()) first_ = end_ = record.n;
    Block& block = open_block();
    const ByteSpan bytes = holds_text(record) ? as_bytes(record.text) : record.frame.bytes;
    Entry& added = block.entries.emplace_back();
    added.time = record.time;
    added.duration = record.duration;
    added.wait = record.lost_bytes ? static_cast<std::int64_t>(*record.lost_bytes)
                                   : record.wait.value_or(Duration(-1)).count();
    added.address = record.address.value_or(Address()).key() & 0x1FF'FFFF'FFFFU;
    added.command = record.command.value_or(0) & 0xFFFFU;
    added.has_address = record.address ? 1 : 0;
    added.has_command = record.command ? 1 : 0;
    added.has_can_header = record.frame.can ? 1 : 0;
    added.check = static_cast<unsigned>(record.frame.check) & 3U;
    added.direction = static_cast<unsigned>(record.frame.direction) & 3U;
    added.context_offset = intern(record, block);
    added.bytes_offset = static_cast<std::uint32_t>(block.bytes.size());
    added.problems = record.problems;
    added.size = static_cast<std::uint32_t>(bytes.size());
    added.kind = record.kind;
    added.attempt = record.attempt;
    added.traits = traits;
    append(block.bytes, bytes);
    if (record.frame.can) append(block.bytes, bytes_of(*record.frame.can));
    if (record.conversation.transaction) append(block.bytes, bytes_of(*record.conversation.transaction));
    ++end_;
    link(record, added);
}

History::Block& History::open_block() {
    if (!blocks_.empty() && blocks_.back().entries.size() < block_size) return blocks_.back();
    if (!blocks_.empty()) {
        blocks_.back().bytes.shrink_to_fit();
        memory_ += blocks_.back().memory();
    }
    contexts_.clear();
    blocks_.emplace_back().entries.reserve(block_size);
    while (memory_ > capacity_ && blocks_.size() > 2) drop_before(first_ + block_size);
    return blocks_.back();
}

std::uint32_t History::intern(const Record& record, Block& block) {
    const Context& context = record.context;
    const ByteSpan units = slice(context.units, 0, std::numeric_limits<std::uint16_t>::max());
    PackedContext head;
    std::memset(&head, 0, sizeof head);  // its padding is compared too
    head.profile = context.binding.profile;
    head.memo_size = static_cast<std::uint32_t>(context.memo.size());
    head.units_size = static_cast<std::uint16_t>(units.size());
    head.channel = record.channel;
    head.notes_size = static_cast<std::uint16_t>(record.notes.size());
    head.connection = record.conversation.connection;
    head.assumed = context.binding.assumed;
    head.identified = context.binding.identified;
    head.has_transaction = record.conversation.transaction.has_value();
    packed_context_.assign(as_text(bytes_of(head)))
        .append(as_text(units))
        .append(as_text(context.memo))
        .append(record.notes.substr(0, head.notes_size));
    const auto [known, is_new] =
        contexts_.try_emplace(packed_context_, static_cast<std::uint32_t>(block.bytes.size()));
    if (is_new) append(block.bytes, as_bytes(packed_context_));
    return known->second;
}

void History::link(const Record& record, Entry& added) {
    if (has(record.request) && record.n - record.request <= std::numeric_limits<std::uint16_t>::max()) {
        added.request_distance = static_cast<std::uint16_t>(record.n - record.request);
        Entry& request = entry(record.request);
        if (request.outcome_distance == 0) request.outcome_distance = added.request_distance;
        decide(record.request);
    }
    if (record.breaks_capture()) {
        for (const auto& [slot, open] : open_requests_) {
            if (has(open) && get(open).channel == record.channel) decide(open);
        }
    }
    if (!record.is_request()) return;

    decide(std::exchange(open_requests_[record.slot], record.n));
    added.traits.undecided = record.reply != Reply::none || !record.frame.is_intact();
}

void History::decide(std::uint64_t n) {
    if (has(n)) entry(n).traits.undecided = false;
}

Record History::get(std::uint64_t n) const {
    const Entry& packed = entry(n);
    const ByteSpan arena = block_of(n).bytes;
    Record record{
        {.kind = packed.kind, .time = packed.time, .duration = packed.duration, .problems = packed.problems}};
    record.n = n;
    const auto head = memo_head<PackedContext>(arena.subspan(packed.context_offset));
    record.channel = head.channel;
    record.conversation.connection = head.connection;
    const ByteSpan tail = memo_tail<PackedContext>(arena.subspan(packed.context_offset));
    record.notes = as_text(tail.subspan(head.units_size + head.memo_size, head.notes_size));
    record.attempt = packed.attempt;
    if (packed.has_address != 0) record.address = Address(packed.address);
    if (packed.has_command != 0) record.command = static_cast<std::uint32_t>(packed.command);
    if (packed.request_distance != 0) record.request = n - packed.request_distance;

    const ByteSpan bytes = arena.subspan(packed.bytes_offset, packed.size);
    if (holds_text(record)) {
        record.text = as_text(bytes);
        if (packed.wait >= 0) record.lost_bytes = packed.wait;
        return record;
    }
    if (packed.wait >= 0) record.wait = Duration(packed.wait);
    record.frame = {bytes, static_cast<Check>(packed.check), static_cast<Direction>(packed.direction)};
    if (packed.has_can_header != 0)
        record.frame.can = memo_head<CanHeader>(arena.subspan(packed.bytes_offset + packed.size));
    if (head.has_transaction)
        record.conversation.transaction =
            memo_head<std::uint16_t>(arena.subspan(packed.bytes_offset + packed.size));

    record.context = {{head.profile, head.assumed, head.identified},
                      tail.first(head.units_size),
                      tail.subspan(head.units_size, head.memo_size)};
    return record;
}

std::uint64_t History::outcome_of(std::uint64_t n) const {
    const std::uint16_t distance = entry(n).outcome_distance;
    return distance == 0 ? 0 : n + distance;
}

std::uint64_t History::head_of(std::uint64_t n) const {
    const std::uint64_t request = n - entry(n).request_distance;
    return has(request) && outcome_of(request) == n ? request : n;
}

void History::drop_before(std::uint64_t n) {
    for (; blocks_.size() > 1 && first_ + block_size <= n; blocks_.pop_front()) {
        memory_ -= blocks_.front().memory();
        first_ += block_size;
    }
}

}  // namespace bustap
