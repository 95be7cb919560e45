#pragma once

#include <deque>
#include <string>
#include <unordered_map>

#include "analyzer/record.hpp"

namespace bustap {

/// One thing that a master asks of one device, again and again.
struct Poll {
    void add_reply(const Record& reply, const Description& description, std::uint64_t turn);

    std::uint64_t key = 0;
    std::uint64_t question = 0;  ///< the same, whichever device is asked
    Address address;
    std::string title;  ///< "Read Holding Registers (start 100, count 2)"
    bool is_write = false;
    Bytes last_write;
    std::uint64_t new_values = 0;  ///< written

    std::uint64_t tries = 0;
    std::uint64_t answers = 0;
    std::uint64_t last_tried = 0;  ///< a turn
    std::uint64_t first_answered = 0;
    std::uint64_t last_answered = 0;
    Bytes last_reply;

    // How its replies have moved:
    bool has_values = false;
    std::uint64_t changes = 0;
    std::uint64_t unchanged = 0;  ///< in a row
    Timestamp last_change;
    std::uint64_t last_change_record = 0;
};

/// A write of another value than the one before.
struct Change {
    std::uint64_t poll = 0;
    Address address;
    std::uint64_t turn = 0;
    std::uint64_t record = 0;
    std::string text;
};

class Polls {
public:
    static constexpr std::size_t most_polls = 512;
    static constexpr std::size_t most_changes = 64;

    /// For an intact request. Returns the key of its poll.
    std::uint64_t add_request(const Record& request, const Description& description, Address address,
                              std::uint64_t turn);

    /// Null if there was no room for it.
    Poll* find(std::uint64_t key);
    const Poll* find(std::uint64_t key) const;

    /// In no order.
    const std::unordered_map<std::uint64_t, Poll>& all() const { return polls_; }

    /// The latest.
    const std::deque<Change>& changes() const { return changes_; }

private:
    void add_write(Poll& poll, const Record& request, const Description& description, std::uint64_t turn);

    std::unordered_map<std::uint64_t, Poll> polls_;
    std::deque<Change> changes_;
};

}  // namespace bustap
