#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "analyzer/dissector.hpp"
#include "output/records/batch_ring.hpp"

namespace bustap {

/// Puts records into the batches of a ring, each with the capture as it was when they came.
class BatchFeed {
public:
    BatchFeed(const Dissector& dissector, BatchRing& ring) : dissector_(dissector), ring_(ring) {}

    void add(const Record& record) {
        if (!snapshot_ || snapshot_->revision != dissector_.capture().revision) {
            if (!ring_.open().empty()) ring_.drain();
            snapshot_ = std::make_shared<const Capture>(dissector_.capture());
        }
        RecordBatch& batch = ring_.open();
        if (batch.empty()) {
            batch.capture = snapshot_;
            batch.origin = dissector_.origin();
            batch.previous = previous_.value_or(record.time);
        }
        batch.add(record);
        previous_ = record.time;
        if (batch.full()) ring_.pass_on();
    }

private:
    const Dissector& dissector_;
    BatchRing& ring_;
    std::shared_ptr<const Capture> snapshot_;
    std::optional<Timestamp> previous_;
};

/// One thread's own dissector. It observes nothing: a record brings its context along.
class alignas(cache_line_pair) BatchDissector {
public:
    explicit BatchDissector(const Library& library) : dissector_(capture_, library) {}

    Dissector& ready_for(const RecordBatch& batch) {
        if (std::exchange(snapshot_, batch.capture) != batch.capture) capture_ = *snapshot_;
        dissector_.note_time(batch.origin);
        return dissector_;
    }

private:
    std::shared_ptr<const Capture> snapshot_;  ///< of which `capture_` is a copy
    Capture capture_;
    Dissector dissector_;
};

}  // namespace bustap
