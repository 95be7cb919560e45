#pragma once

#include <array>
#include <functional>
#include <vector>

#include "analyzer/record.hpp"

namespace bustap {

/// All that the description of a sound frame depends on.
struct FrameContent {
    explicit FrameContent(const Record& record)
        : channel(record.channel),
          frame(record.frame),
          context(record.context),
          address(record.address),
          command(record.command) {}

    /// A record that holds this and nothing else.
    Record record() const {
        Record made{{.channel = channel, .frame = frame}};
        made.context = context;
        made.address = address;
        made.command = command;
        return made;
    }

    bool operator==(const FrameContent&) const = default;

    ChannelIndex channel;
    Frame frame;
    Context context;
    std::optional<Address> address;
    std::optional<std::uint32_t> command;
};

/// Keeps what was worked out for a frame, since a polled bus says the same things again and again. The work
/// is shown only the key, as a record, so it cannot depend on anything that the key lacks.
template <typename Result>
class RepeatCache {
public:
    /// `work(record, result)` overwrites the result, and returns false if that is too large to keep. The
    /// result is valid until the next call.
    template <typename Work>
    const Result& of(const Record& record, Work work) {
        if (!record.is_intact_frame() || !record.problems.empty()) return work(record, fresh_), fresh_;
        const FrameContent key(record);
        Slot* const slot = slot_for(record);
        if (slot != nullptr && slot->is_used && FrameContent(slot->key.get()) == key) return slot->result;
        const Record bare = key.record();
        if (work(bare, fresh_) && slot != nullptr) {
            slot->key.keep(bare);
            slot->result = fresh_;
            slot->is_used = true;
        }
        return fresh_;
    }

private:
    static constexpr std::size_t slot_count = 2048;
    static constexpr std::size_t longest_key = 128;

    struct Slot {
        KeptRecord key;
        Result result;
        bool is_used = false;
    };

    /// Null unless the frame is likely to have come before. Only such a frame may take another's place.
    Slot* slot_for(const Record& record) {
        if (record.borrowed_size() > longest_key) return nullptr;
        const Frame& frame = record.frame;
        const std::size_t hash =
            std::hash<std::string_view>{}(as_text(frame.bytes)) + (frame.can ? frame.can->flagged_id : 0);
        const auto digest = static_cast<std::uint16_t>(hash / slot_count);
        return std::exchange(last_seen_[hash % slot_count], digest) == digest ? &slots_[hash % slot_count]
                                                                              : nullptr;
    }

    std::vector<Slot> slots_{slot_count};
    /// A digest for each slot. They are kept apart, so that they stay in the processor's cache.
    std::array<std::uint16_t, slot_count> last_seen_{};
    Result fresh_;
};

}  // namespace bustap
