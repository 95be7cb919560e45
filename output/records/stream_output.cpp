#include "output/records/stream_output.hpp"

#include <utility>

namespace bustap {

StreamOutput::StreamOutput(OutputFile file, const Dissector& dissector, const MakeFormat& make_format)
    : file_(std::move(file)),
      dissector_(dissector),
      own_formatter_{BatchDissector(dissector.library()), make_format()},
      helpers_formatter_{BatchDissector(dissector.library()), make_format()},
      ring_([this](RecordBatch& batch) { own_formatter_.word(batch); },
            [this](RecordBatch& batch) { helpers_formatter_.word(batch); },
            [this](const RecordBatch& batch) { file_.write(batch.text); }) {}

void StreamOutput::add(const Record& record) {
    begin();
    feed_.add(record);
}

void StreamOutput::flush() {
    begin();
    ring_.drain();
}

void StreamOutput::begin() {
    if (std::exchange(has_begun_, true)) return;
    helpers_formatter_.format->begin(dissector_.capture());
    file_.write(own_formatter_.format->begin(dissector_.capture()));
}

void StreamOutput::Formatter::word(RecordBatch& batch) {
    Dissector& own = dissector.ready_for(batch);
    batch.text.clear();
    Timestamp previous = batch.previous;
    for (const Record& record : batch.records())
        format->append(batch.text, record, own, std::exchange(previous, record.time));
}

}  // namespace bustap
