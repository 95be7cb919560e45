#include "analyzer/record.hpp"

#include <algorithm>
#include <exception>

namespace bustap {

void Record::move_borrowed_to(std::uint8_t* storage) {
    const auto copy = [&](ByteSpan bytes) {
        storage = std::copy_n(bytes.data(), bytes.size(), storage);
        return ByteSpan(storage - bytes.size(), bytes.size());
    };
    frame.bytes = copy(frame.bytes);
    context.units = copy(context.units);
    context.memo = copy(context.memo);
    text = as_text(copy(as_bytes(text)));
    notes = as_text(copy(as_bytes(notes)));
}

void KeptRecord::keep(const Record& record) {
    record_ = record;
    if (storage_.size() < record.borrowed_size()) storage_.resize(record.borrowed_size());
    record_.move_borrowed_to(storage_.data());
}

void RecordFanOut::add(const Record& record) {
    for (RecordSink* const sink : sinks_) sink->add(record);
}

void RecordFanOut::flush() {
    for (RecordSink* const sink : sinks_) sink->flush();
}

void RecordFanOut::finish() {
    std::exception_ptr failure;
    for (RecordSink* const sink : sinks_) {
        try {
            sink->finish();
        } catch (const std::exception&) {
            failure = std::current_exception();  // a full disk must not cost the report too
        }
    }
    if (failure) std::rethrow_exception(failure);
}

bool RecordFanOut::closed() const {
    return std::ranges::any_of(sinks_, &RecordSink::closed);
}

}  // namespace bustap
