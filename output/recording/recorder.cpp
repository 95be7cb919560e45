#include "output/recording/recorder.hpp"

#include <algorithm>
#include <filesystem>

#include "analyzer/wording.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr Duration sync_interval = 2s;

/// plant.pcap becomes plant_00001_20261219015058.pcap, as with Wireshark's own ring files.
std::string ring_name(const std::filesystem::path& path, std::uint64_t number) {
    std::string stamp = moment_text(std::chrono::system_clock::now(), Clock::calendar);
    std::erase_if(stamp, [](char letter) { return letter < '0' || letter > '9'; });
    return path.parent_path() /
           fmt::format("{}_{:05}_{:.14}{}", path.stem().string(), number, stamp, path.extension().string());
}

}  // namespace

Recorder::Recorder(RecorderOptions options, Dissector& dissector, Notify warn)
    : options_(std::move(options)), dissector_(dissector), warn_(std::move(warn)) {
    open_next();
}

void Recorder::add(const Record& record) {
    if (is_due_to_rotate(record)) {
        finish();
        open_next();
    }
    if (!file_start_) file_start_ = record.time;
    file_->add(record);
}

bool Recorder::is_due_to_rotate(const Record& record) const {
    if (!file_start_) return false;
    // An exchange stays in one file, unless waiting for the next request would let the file grow without end.
    const bool is_good_moment = record.is_request();
    const double limit = is_good_moment ? 1 : 1.25;
    const bool too_large = options_.file_size && static_cast<double>(file_->size()) >=
                                                     limit * static_cast<double>(*options_.file_size);
    const bool too_old =
        options_.file_duration && record.time - *file_start_ >= limit * *options_.file_duration;
    return (too_large || too_old) && record.request == 0;
}

void Recorder::open_next() {
    const std::string path = options_.rotates() ? ring_name(options_.path, ++files_opened_) : options_.path;
    file_ = make_capture_file(OutputFile(path, options_.overwrite, options_.stopping), dissector_,
                              [this](const std::string& warning) {
                                  if (warned_.insert(warning).second) warn_(warning);
                              });
    file_->flush();
    file_start_.reset();
    synced_size_ = 0;
    if (!options_.files_kept) return;
    for (ring_.push_back(path); ring_.size() > *options_.files_kept; ring_.pop_front()) {
        std::error_code ignored;  // someone may have moved it to safety
        std::filesystem::remove(ring_.front(), ignored);
    }
}

void Recorder::flush() {
    file_->flush();
    const auto now = std::chrono::steady_clock::now();
    if (!dissector_.capture().source.live || file_->size() == synced_size_ ||
        now - last_sync_ < sync_interval)
        return;
    file_->file().sync();
    synced_size_ = file_->size();
    last_sync_ = now;
}

void Recorder::finish() {
    file_->finish();
    if (dissector_.capture().source.live) file_->file().sync();
}

}  // namespace bustap
