#pragma once

#include <array>
#include <string>
#include <vector>

#include "analyzer/record.hpp"
#include "analyzer/wording.hpp"

namespace bustap {

/// The parts of an output's line that follow from the frame and its context, and not from its number or its
/// time.
struct Wording {
    std::string subject;
    std::string content;
    Tone tone = Tone::plain;
    bool has_problem = false;
};

/// A polled bus says the same things again and again, and most of an output's time would go into decoding
/// them anew.
class WordingCache {
public:
    /// Valid until the next call. `write` fills in an empty Wording, if the record's is not known.
    template <typename Write>
    const Wording& of(const Record& record, Write write) {
        Slot* const slot = slot_for(record);
        if (slot != nullptr && slot->key == key_) return slot->wording;
        fresh_.subject.clear();
        fresh_.content.clear();
        write(fresh_);
        if (slot != nullptr && fresh_.content.size() <= longest_content) {
            slot->key = key_;
            slot->wording = fresh_;
        }
        return fresh_;
    }

private:
    static constexpr std::size_t longest_content = 1024;
    static constexpr std::size_t slot_count = 2048;

    struct Slot {
        std::string key;
        Wording wording;
    };

    /// Null unless the record is likely to have come before. Sets `key_`.
    Slot* slot_for(const Record& record);

    std::vector<Slot> slots_{slot_count};
    /// A digest for each slot; apart, they stay in cache.
    std::array<std::uint16_t, slot_count> last_seen_{};
    std::string key_;
    Wording fresh_;
};

}  // namespace bustap
