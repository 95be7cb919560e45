#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "analyzer/intake/choices.hpp"
#include "analyzer/own_format/note.hpp"
#include "capture/files/output_file.hpp"

namespace bustap {

/// One file of records, which opens alone: it says what each line is and what was learnt before it began.
class CaptureFile : public RecordSink {
public:
    void add(const Record& record) final;
    void finish() final;
    bool closed() const final { return file_.closed(); }

    /// Of the file, once it is flushed.
    virtual std::uint64_t size() const = 0;
    const OutputFile& file() const { return file_; }

protected:
    CaptureFile(OutputFile file, const Dissector& dissector)
        : file_(std::move(file)), dissector_(dissector) {}

    virtual void write_note(ChannelIndex channel, Timestamp time, Note note) = 0;

    /// For a frame or noise. `time` is the one to write.
    virtual void write_record(const Record& record, Timestamp time) = 0;

    const Capture& capture() const { return dissector_.capture(); }

    OutputFile file_;

private:
    struct Written {
        std::optional<std::uint32_t> revision;  ///< of the channel, at its last heading
        std::uint64_t last_n = 0;
        std::uint64_t skips = 0;  ///< as `skips_` was then
    };

    void write_heading(ChannelIndex index, const Record& next, bool with_context);
    Timestamp shifted(Timestamp time) const { return std::max(Timestamp{}, time + time_shift_); }

    const Dissector& dissector_;
    std::vector<Written> written_;  ///< by channel
    std::uint64_t last_n_ = 0;
    Timestamp last_time_;
    std::uint64_t skips_ = 1;  ///< how often records were left out; those before the file count too
    Duration time_shift_{};
};

/// Writes format 2 if the name ends in .pcapng, and otherwise format 1, which tells `warn` what it cannot
/// keep.
std::unique_ptr<CaptureFile> make_capture_file(OutputFile file, const Dissector& dissector, Notify warn);

std::unique_ptr<CaptureFile> make_pcap_file(OutputFile file, const Dissector& dissector, Notify warn);
std::unique_ptr<CaptureFile> make_pcapng_file(OutputFile file, const Dissector& dissector);

bool names_pcapng(std::string_view path);

}  // namespace bustap
