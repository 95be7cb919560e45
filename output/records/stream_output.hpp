#pragma once

#include <memory>

#include "capture/files/output_file.hpp"
#include "output/records/batch_feed.hpp"
#include "output/records/record_format.hpp"

namespace bustap {

/// Writes something for each record. Putting records into words costs twice as much as reading them, so on a
/// large input a second core shares it.
class StreamOutput final : public RecordSink {
public:
    StreamOutput(OutputFile file, const Dissector& dissector, const MakeFormat& make_format);

    void add(const Record& record) override;
    void flush() override;

    bool closed() const override { return file_.closed(); }

private:
    /// What one thread needs to word a batch.
    struct Formatter {
        void word(RecordBatch& batch);

        BatchDissector dissector;
        std::unique_ptr<RecordFormat> format;
    };

    void begin();

    OutputFile file_;
    const Dissector& dissector_;
    Formatter own_formatter_;
    Formatter helpers_formatter_;
    bool has_begun_ = false;
    BatchRing ring_;
    BatchFeed feed_{dissector_, ring_};
};

}  // namespace bustap
