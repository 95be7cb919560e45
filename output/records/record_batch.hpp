#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "analyzer/channel.hpp"
#include "analyzer/filter/filter.hpp"
#include "analyzer/record.hpp"

namespace bustap {

/// What two threads change must lie this far apart, or their cores fight over one line of the cache.
inline constexpr std::size_t cache_line_pair = 128;

/// Records that follow each other, with all that another thread needs to put them into words, or to filter
/// them.
class alignas(cache_line_pair) RecordBatch {
public:
    void add(const Record& record) {
        records_.emplace_back(record).move_borrowed_to(storage_.room_for(record.borrowed_size()));
        weight_ += least_weight + record.borrowed_size();
    }

    /// Keeps the memory for the next records.
    void clear() {
        records_.clear();
        storage_.clear();
        weight_ = 0;
    }

    bool empty() const { return records_.empty(); }
    bool full() const { return weight_ >= most_weight; }
    std::span<const Record> records() const { return records_; }

    std::shared_ptr<const Capture> capture;  ///< as it was when these records came
    Timestamp origin;                        ///< the time of the capture's first record
    Timestamp previous;                      ///< the time of the record before these
    std::string text;
    std::vector<Filter::Answers> answers;  ///< for each record

private:
    // In bytes, and few of them, since one byte of coils can become eight lines of text.
    static constexpr std::size_t least_weight = 4;
    static constexpr std::size_t most_weight = 4000;

    std::vector<Record> records_;
    TextArena storage_;
    std::size_t weight_ = 0;
};

}  // namespace bustap
