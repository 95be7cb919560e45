#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "output/recording/capture_file.hpp"

namespace bustap {

struct RecorderOptions {
    bool rotates() const { return file_size || file_duration; }

    std::string path;
    bool overwrite = false;
    std::optional<std::uint64_t> file_size;
    std::optional<Duration> file_duration;
    std::optional<std::size_t> files_kept;
    const std::atomic<bool>* stopping = nullptr;
};

/// Writes the records to a pcap or a pcapng, or to a ring of them, and sees that they reach the disk.
/// Everything throws Failure if the disk does not take them.
class Recorder final : public RecordSink {
public:
    Recorder(RecorderOptions options, Dissector& dissector, Notify warn);

    void add(const Record& record) override;
    void flush() override;
    void finish() override;
    bool closed() const override { return file_->closed(); }

    const std::string& file_name() const { return file_->file().name(); }

private:
    bool is_due_to_rotate(const Record& record) const;
    void open_next();

    RecorderOptions options_;
    Dissector& dissector_;
    Notify warn_;
    std::set<std::string> warned_;  ///< once is enough for a whole ring
    std::unique_ptr<CaptureFile> file_;
    std::optional<Timestamp> file_start_;
    std::uint64_t files_opened_ = 0;
    std::deque<std::string> ring_;
    std::uint64_t synced_size_ = 0;
    std::chrono::steady_clock::time_point last_sync_;
};

}  // namespace bustap
