#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

#include "analyzer/filter/filter.hpp"
#include "tui/history/history.hpp"

namespace bustap {

/// Which exchanges are shown.
struct Selection {
    std::optional<Filter> filter;
    bool hides_unchanged = false;

    bool hides_any() const { return filter || hides_unchanged; }
};

/// The selected exchanges of a history, each by the number of its first record. It is built a little at a
/// time.
class Rows {
public:
    /// Looks at some more records. False if there were none. `complete`: no request will be answered any
    /// more.
    bool extend(const History& history, const Selection& selection, Dissector& dissector, bool complete);

    std::size_t size() const { return heads_.size(); }
    bool empty() const { return heads_.empty(); }
    std::uint64_t operator[](std::size_t row) const { return widen(heads_[row]); }

    /// The first row that begins at or after the record; `size()` if there is none.
    std::size_t row_from(std::uint64_t n) const;

    /// The records before this one have been looked at.
    std::uint64_t scanned() const { return next_; }

private:
    /// A history never spans 2^32 records, so the low half of a number is enough.
    std::uint64_t widen(std::uint32_t low) const {
        return next_ - static_cast<std::uint32_t>(static_cast<std::uint32_t>(next_) - low);
    }

    std::deque<std::uint32_t> heads_;
    std::uint64_t next_ = 0;
};

}  // namespace bustap
