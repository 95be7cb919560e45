#include "output/records/filtered_sink.hpp"

namespace bustap {

FilteredSink::FilteredSink(const Filter& filter, Dissector& dissector, RecordSink& next)
    : own_examiner_{BatchDissector(dissector.library()), ContentQuestions(filter)},
      helpers_examiner_{BatchDissector(dissector.library()), ContentQuestions(filter)},
      next_(next),
      is_shared_(filter.needs_content()),
      exchanges_(filter, dissector,
                 [this](const Record& record, bool passes) {
                     if (passes) next_.add(record);
                 }),
      ring_([this](RecordBatch& batch) { own_examiner_.answer(batch); },
            [this](RecordBatch& batch) { helpers_examiner_.answer(batch); },
            [this](const RecordBatch& batch) { judge(batch); }),
      feed_(dissector, ring_) {}

void FilteredSink::flush() {
    ring_.drain();
    next_.flush();
}

void FilteredSink::finish() {
    ring_.drain();
    exchanges_.finish();
    next_.finish();
}

void FilteredSink::judge(const RecordBatch& batch) {
    for (std::size_t i = 0; i < batch.records().size(); ++i)
        exchanges_.add(batch.records()[i], batch.answers[i]);
}

void FilteredSink::Examiner::answer(RecordBatch& batch) {
    Dissector& own = dissector.ready_for(batch);
    batch.answers.clear();
    for (const Record& record : batch.records()) batch.answers.push_back(questions.ask(record, own));
}

}  // namespace bustap
