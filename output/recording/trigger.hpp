#pragma once

#include <cstddef>
#include <deque>
#include <optional>

#include "analyzer/filter/exchange_filter.hpp"

namespace bustap {

/// Passes on only the records from a while before to a while after each exchange that a filter picks.
class Trigger final : public RecordSink {
public:
    /// However long `before` is, no more records than this are held.
    static constexpr std::size_t most_held = 200'000;

    /// Where the capture has no times, this many records count as a second.
    static constexpr std::int64_t records_per_second = 20;

    Trigger(const Filter& filter, Duration before, Duration after, Dissector& dissector, RecordSink& next);

    void add(const Record& record) override { filter_stage_.add(record); }
    void flush() override { next_.flush(); }
    void finish() override;
    bool closed() const override { return next_.closed(); }

private:
    void take(const Record& record, bool matches);
    void mark_cut_before(const Record& record);
    Timestamp time_of(const Record& record) const;

    Duration before_;
    Duration after_;
    const Capture& capture_;
    RecordSink& next_;
    ExchangeFilter filter_stage_;
    std::deque<KeptRecord> held_;
    std::optional<Timestamp> open_until_;
    std::uint64_t last_passed_ = 0;
};

}  // namespace bustap
