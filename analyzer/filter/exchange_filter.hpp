#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "analyzer/filter/filter.hpp"
#include "analyzer/repeat_cache.hpp"

namespace bustap {

/// Asks a filter's questions about the content of frames, and about a repeated frame only once.
class ContentQuestions {
public:
    explicit ContentQuestions(const Filter& filter) : filter_(filter) {}

    Filter::Answers ask(const Record& record, Dissector& dissector);

private:
    const Filter& filter_;
    RepeatCache<Filter::Answers> known_;
};

/// Gives a filter's verdict on each record, in order. A request waits for its response, since the two are
/// judged as one, and the records between them wait with it.
class ExchangeFilter {
public:
    static constexpr std::size_t most_waiting = 4096;

    using Verdict = std::function<void(const Record&, bool passes)>;

    ExchangeFilter(const Filter& filter, Dissector& dissector, Verdict verdict)
        : filter_(filter), dissector_(dissector), verdict_(std::move(verdict)) {}

    void add(const Record& record) { add(record, content_.ask(record, dissector_)); }

    /// For a record about whose content the filter was already asked.
    void add(const Record& record, Filter::Answers answers);

    /// Judges the requests that still wait.
    void finish();

private:
    struct Waiting {
        KeptRecord record;
        Filter::Answers answers;
        bool decided = false;
    };

    std::span<Waiting> waiting() { return std::span(places_).first(end_waiting_).subspan(first_waiting_); }

    void release();
    void judge(const Record& record, const Filter::Answers& answers);

    const Filter& filter_;
    Dissector& dissector_;
    Verdict verdict_;

    ContentQuestions content_{filter_};

    /// Only those from `first_waiting_` up to `end_waiting_` wait. The others are kept for their storage.
    std::vector<Waiting> places_;
    std::size_t first_waiting_ = 0;
    std::size_t end_waiting_ = 0;

    /// The latest exchanges that passed, so that a late response follows its request.
    std::deque<std::uint64_t> passed_requests_;
};

}  // namespace bustap
