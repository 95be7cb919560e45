#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "analyzer/filter/filter.hpp"
#include "analyzer/repeat_cache.hpp"

namespace bustap {

/// Gives a filter's verdict on each record, in order. A request waits for its response, since the two are
/// judged as one, and the records between them wait with it.
class ExchangeFilter {
public:
    static constexpr std::size_t most_waiting = 4096;

    using Verdict = std::function<void(const Record&, bool passes)>;

    ExchangeFilter(const Filter& filter, Dissector& dissector, Verdict verdict)
        : filter_(filter), dissector_(dissector), verdict_(std::move(verdict)) {}

    void add(const Record& record);

    /// Judges the requests that still wait.
    void finish();

private:
    struct Waiting {
        KeptRecord record;
        Filter::Answers answers;
        bool decided = false;
    };

    std::span<Waiting> waiting() { return std::span(places_).first(end_waiting_).subspan(first_waiting_); }
    Filter::Answers ask(const Record& record);
    void release();
    void judge(const Record& record, const Filter::Answers& answers);

    const Filter& filter_;
    Dissector& dissector_;
    Verdict verdict_;

    RepeatCache<Filter::Answers> content_answers_;

    /// Only those from `first_waiting_` up to `end_waiting_` wait. The others are kept for their storage.
    std::vector<Waiting> places_;
    std::size_t first_waiting_ = 0;
    std::size_t end_waiting_ = 0;

    /// The latest exchanges that passed, so that a late response follows its request.
    std::deque<std::uint64_t> passed_requests_;
};

/// Passes on the exchanges that a filter picks.
class FilteredSink final : public RecordSink {
public:
    FilteredSink(const Filter& filter, Dissector& dissector, RecordSink& next)
        : next_(next), filter_stage_(filter, dissector, [this](const Record& record, bool passes) {
              if (passes) next_.add(record);
          }) {}

    void add(const Record& record) override { filter_stage_.add(record); }
    void flush() override { next_.flush(); }
    bool closed() const override { return next_.closed(); }

    void finish() override {
        filter_stage_.finish();
        next_.finish();
    }

private:
    RecordSink& next_;
    ExchangeFilter filter_stage_;
};

}  // namespace bustap
