#pragma once

#include <cstdint>
#include <optional>

#include "analyzer/own_format/note.hpp"
#include "capture/pcap/pcap_writer.hpp"

namespace bustap {

/// One pcap of records, which opens alone: it says what the line is and what was learnt before it began.
class CaptureFile final : public RecordSink {
public:
    CaptureFile(OutputFile file, Dissector& dissector);

    void add(const Record& record) override;
    void flush() override { writer_.flush(); }
    void finish() override;
    bool closed() const override { return writer_.file().closed(); }

    const PcapWriter& writer() const { return writer_; }

private:
    void write_heading(const Record& next, bool with_context);
    void write_note(Timestamp time, const Note& note);
    void write_packet(Timestamp time);

    Dissector& dissector_;
    PcapWriter writer_;
    Bytes packet_;
    std::optional<std::uint32_t> revision_;  ///< of the capture, at the last heading
    std::uint64_t last_n_ = 0;
    Duration time_shift_{};
};

}  // namespace bustap
