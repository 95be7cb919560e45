#include "output/records/stream_output.hpp"

#include <utility>

namespace bustap {

StreamOutput::StreamOutput(OutputFile file, const Dissector& dissector, const MakeFormat& make_format)
    : file_(std::move(file)),
      dissector_(dissector),
      own_formatter_(dissector.library(), make_format),
      helpers_formatter_(dissector.library(), make_format),
      header_(own_formatter_.format->header()),
      ring_([this](RecordBatch& batch) { own_formatter_.word(batch); },
            [this](RecordBatch& batch) { helpers_formatter_.word(batch); },
            [this](const RecordBatch& batch) { write(batch.text); }) {}

void StreamOutput::add(const Record& record) {
    const CaptureInfo& capture = dissector_.capture();
    if (!ring_.open().empty() && ring_.open().capture.revision != capture.revision) ring_.drain();
    RecordBatch& batch = ring_.open();
    if (batch.empty()) {
        batch.capture = capture;
        batch.origin = dissector_.origin();
        batch.previous = previous_.value_or(record.time);
    }
    batch.add(record);
    previous_ = record.time;
    if (batch.full()) ring_.pass_on();
}

void StreamOutput::flush() {
    ring_.drain();
    write({});
}

void StreamOutput::write(std::string_view text) {
    file_.write(std::exchange(header_, {}));
    file_.write(text);
}

void StreamOutput::Formatter::word(RecordBatch& batch) {
    capture = batch.capture;
    dissector.note_time(batch.origin);
    batch.text.clear();
    Timestamp previous = batch.previous;
    for (const Record& record : batch.records())
        format->append(batch.text, record, dissector, std::exchange(previous, record.time));
}

}  // namespace bustap
