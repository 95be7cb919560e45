#include "output/records/stream_output.hpp"

#include <utility>

namespace bustap {

StreamOutput::StreamOutput(OutputFile file, const Dissector& dissector, const MakeFormat& make_format)
    : file_(std::move(file)),
      dissector_(dissector),
      own_formatter_(dissector.library(), make_format),
      helpers_formatter_(dissector.library(), make_format),
      ring_([this](RecordBatch& batch) { own_formatter_.word(batch); },
            [this](RecordBatch& batch) { helpers_formatter_.word(batch); },
            [this](const RecordBatch& batch) { file_.write(batch.text); }) {}

void StreamOutput::add(const Record& record) {
    begin();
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
    if (std::exchange(snapshot, batch.capture) != batch.capture) capture = *snapshot;
    dissector.note_time(batch.origin);
    batch.text.clear();
    Timestamp previous = batch.previous;
    for (const Record& record : batch.records())
        format->append(batch.text, record, dissector, std::exchange(previous, record.time));
}

}  // namespace bustap
