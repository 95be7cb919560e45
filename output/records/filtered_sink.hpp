#pragma once

#include "analyzer/filter/exchange_filter.hpp"
#include "output/records/batch_feed.hpp"

namespace bustap {

/// Passes on the exchanges that a filter picks. On a large input a second core shares the decoding.
class FilteredSink final : public RecordSink {
public:
    FilteredSink(const Filter& filter, Dissector& dissector, RecordSink& next);

    void add(const Record& record) override { is_shared_ ? feed_.add(record) : exchanges_.add(record); }
    void flush() override;
    void finish() override;
    bool closed() const override { return next_.closed(); }

private:
    /// What one thread needs to answer the questions about a batch.
    struct Examiner {
        void answer(RecordBatch& batch);

        BatchDissector dissector;
        ContentQuestions questions;
    };

    void judge(const RecordBatch& batch);

    Examiner own_examiner_;
    Examiner helpers_examiner_;
    RecordSink& next_;
    bool is_shared_;
    ExchangeFilter exchanges_;
    BatchRing ring_;
    BatchFeed feed_;
};

}  // namespace bustap
