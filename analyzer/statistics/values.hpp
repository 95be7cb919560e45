#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "analyzer/dissector.hpp"
#include "analyzer/statistics/series.hpp"

namespace bustap {

/// The latest of one process value or register, and its course.
struct TrackedValue {
    /// "25.0 %"
    std::string reading() const;

    ChannelIndex channel = 0;
    Address address;
    bool written = false;  ///< by the master, as opposed to reported by the device
    std::string name;
    std::string label;
    std::string unit;
    std::string text;
    Value value;  ///< empty for a text, which is in `text`
    bool in_hex = false;
    std::size_t length = 0;
    bool assumed = false;

    std::uint64_t updates = 0;
    std::uint64_t changes = 0;
    bool just_changed = false;  ///< by the latest update
    std::uint64_t last_record = 0;
    Timestamp last_change;
    Series trend;
};

class Values final : public RecordSink {
public:
    static constexpr std::size_t limit = 10'000;

    explicit Values(Dissector& dissector) : dissector_(dissector) {}

    void add(const Record& record) override;

    /// By channel and address, and then in the order in which they first came.
    std::vector<const TrackedValue*> all() const;

    /// How many readings were of values past the limit.
    std::uint64_t untracked() const { return untracked_; }

private:
    TrackedValue* find_or_add(const Record& record, const Field& field);

    Dissector& dissector_;
    std::deque<TrackedValue> values_;
    std::map<std::tuple<ChannelIndex, Address, bool>, std::unordered_map<std::string_view, TrackedValue*>>
        index_;
    std::uint64_t untracked_ = 0;
};

}  // namespace bustap
