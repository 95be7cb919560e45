#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "analyzer/record.hpp"

namespace bustap {

/// The records of a capture, packed: 56 bytes each beside their own. Fields are decoded again when they are
/// needed.
class History {
public:
    /// What can be asked about a record without decoding it.
    struct Traits {
        bool has_problem : 1 = false;
        bool unchanged : 1 = false;  ///< it says what the last one like it said
        bool undecided : 1 = false;  ///< a request that may yet be answered
    };

    /// Past `capacity` bytes, the oldest records are dropped.
    explicit History(std::size_t capacity) : capacity_(capacity) {}

    /// Its number must be `end()`, unless it is the first.
    void add(const Record& record, Traits traits);

    /// The numbers from `first` up to but not including `end` are there.
    std::uint64_t first() const { return first_; }
    std::uint64_t end() const { return end_; }
    bool has(std::uint64_t n) const { return n >= first_ && n < end_; }

    /// Its bytes are valid until the next `add`.
    Record get(std::uint64_t n) const;

    Traits traits(std::uint64_t n) const { return entry(n).traits; }
    Timestamp time(std::uint64_t n) const { return entry(n).time; }

    /// The response, or the report that there was none, that first followed a request; or 0.
    std::uint64_t outcome_of(std::uint64_t n) const;

    /// The request whose outcome the record is, or else the record itself.
    std::uint64_t head_of(std::uint64_t n) const;

    /// Frees the memory of records before this one, as far as that is possible.
    void drop_before(std::uint64_t n);

private:
    static constexpr std::size_t block_size = 4096;

    struct Entry {
        Timestamp time;
        Duration duration;
        std::int64_t wait;  ///< or a gap's lost bytes; negative for none
        std::uint64_t address : 41;
        std::uint64_t command : 16;
        std::uint64_t has_address : 1;
        std::uint64_t has_command : 1;
        std::uint64_t has_can_header : 1;
        std::uint64_t check : 2;
        std::uint64_t direction : 2;
        std::uint32_t bytes_offset;
        std::uint32_t context_offset;
        Problems problems;
        std::uint32_t size;
        std::uint16_t request_distance;
        std::uint16_t outcome_distance;
        Kind kind;
        std::uint8_t attempt;
        Traits traits;
    };
    static_assert(sizeof(Entry) <= 56);

    struct Block {
        std::vector<Entry> entries;
        Bytes bytes;

        std::size_t memory() const { return block_size * sizeof(Entry) + bytes.size(); }
    };

    std::size_t place_of(std::uint64_t n) const { return static_cast<std::size_t>(n - first_); }
    const Entry& entry(std::uint64_t n) const { return block_of(n).entries[place_of(n) % block_size]; }
    Entry& entry(std::uint64_t n) {
        return blocks_[place_of(n) / block_size].entries[place_of(n) % block_size];
    }
    const Block& block_of(std::uint64_t n) const { return blocks_[place_of(n) / block_size]; }
    Block& open_block();
    std::uint32_t intern(const Record& record, Block& block);
    void link(const Record& record, Entry& added);
    void decide(std::uint64_t n);

    std::size_t capacity_;
    std::size_t memory_ = 0;  ///< of the full blocks
    std::deque<Block> blocks_;
    std::uint64_t first_ = 1;
    std::uint64_t end_ = 1;
    std::unordered_map<std::string, std::uint32_t> contexts_;  ///< those in the last block
    std::string packed_context_;
    std::unordered_map<std::uint32_t, std::uint64_t> open_requests_;  ///< by slot
};

}  // namespace bustap
