#include "capture/logic/sigrok_archive.hpp"

#include <zip.h>

#include <algorithm>
#include <cstring>

#include "base/failure.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t read_size = 1U << 18U;

double parse_rate(std::string_view text) {
    const auto words = split(text);
    const std::string unit = words.size() > 1 ? to_lower(words[1]) : "hz";
    const double factor = unit == "khz" ? 1e3 : (unit == "mhz" ? 1e6 : (unit == "ghz" ? 1e9 : 1));
    return words.empty() ? 0 : factor * parse_number<double>(words[0]).value_or(0);
}

}  // namespace

SigrokArchive::SigrokArchive(ByteSpan file, std::string name)
    : name_(std::move(name)),
      archive_(nullptr, zip_discard),
      entry_(nullptr, zip_fclose),
      buffer_(read_size) {
    zip_source_t* const source = zip_source_buffer_create(file.data(), file.size(), 0, nullptr);
    archive_.reset(source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr);
    if (!archive_) {
        zip_source_free(source);
        throw Failure("{} is a ZIP file that is cut off or damaged. Copy it again.", name_);
    }
    read_metadata();
    list_chunks();
    if (!(sample_rate_ >= 1 && sample_rate_ <= 1e11) || chunks_.empty() || probes_.empty()) {
        throw Failure(
            "{} has no logic samples, or no sample rate. Capture again with a logic probe on the line.",
            name_);
    }
}

void SigrokArchive::read_metadata() {
    entry_.reset(zip_fopen(archive_.get(), "metadata", 0));
    if (!entry_)
        throw Failure(
            "{} is a ZIP file, but no sigrok capture. Unpack it; from Saleae's .sal, export the analyser's "
            "table.",
            name_);
    const std::string text(as_text(slice(buffer_, 0, read_entry(buffer_))));
    entry_.reset();
    for (const std::string_view line : split(text, "\r\n")) {
        const std::string_view key = trim(line.substr(0, line.find('=')));
        const std::string_view value = trim(line.substr(std::min(line.find('='), line.size() - 1) + 1));
        const unsigned probe =
            key.starts_with("probe") ? parse_number<unsigned>(key.substr(5)).value_or(0) : 0;
        if (key == "samplerate") sample_rate_ = parse_rate(value);
        if (key == "unitsize")
            unit_size_ = std::clamp<std::size_t>(parse_number<std::size_t>(value).value_or(1), 1, 64);
        if (key == "capturefile") chunk_prefix_ = value;
        if (probe >= 1 && probe <= 64) probes_[probe - 1] = printable(value);
    }
    std::erase_if(probes_, [this](const auto& probe) { return probe.first >= 8 * unit_size_; });
}

void SigrokArchive::list_chunks() {
    std::map<std::uint64_t, std::uint64_t> by_number;  // as text, 10 would come before 2
    for (zip_int64_t index = 0; index < zip_get_num_entries(archive_.get(), 0); ++index) {
        zip_stat_t status{};
        if (zip_stat_index(archive_.get(), static_cast<zip_uint64_t>(index), 0, &status) != 0) continue;
        const std::string_view name = status.name;
        const auto number = name.starts_with(chunk_prefix_ + "-")
                                ? parse_number<std::uint64_t>(name.substr(chunk_prefix_.size() + 1))
                                : std::nullopt;
        if (!number && name != chunk_prefix_) continue;
        by_number[number.value_or(0)] = status.index;
        size_ += std::min(status.size, most_unpacked + 1);
    }
    if (size_ > most_unpacked) {
        throw Failure("{} unpacks to more than {} GiB. Save a shorter stretch of it, or sample more slowly.",
                      name_, most_unpacked >> 30U);
    }
    for (const auto& [number, index] : by_number) chunks_.push_back(index);
}

std::size_t SigrokArchive::read_entry(std::span<std::uint8_t> room) {
    const zip_int64_t count = entry_ ? zip_fread(entry_.get(), room.data(), room.size()) : -1;
    if (count < 0 || samples_read_ * unit_size_ > size_)
        throw Failure("{} is damaged inside. Copy it again.", name_);
    return static_cast<std::size_t>(count);
}

bool SigrokArchive::read_some(const OnChange& on_change) {
    if (!entry_ && next_chunk_ == chunks_.size()) return false;
    if (!entry_) entry_.reset(zip_fopen_index(archive_.get(), chunks_[next_chunk_++], 0));
    const std::size_t count = read_entry(std::span(buffer_).subspan(left_over_));
    if (count == 0) entry_.reset();
    const ByteSpan bytes = slice(buffer_, 0, left_over_ + count);
    const std::size_t whole = bytes.size() / unit_size_ * unit_size_;
    for (std::size_t at = 0; at < whole;) {
        const std::uint64_t levels =
            to_unsigned(bytes.subspan(at, std::min<std::size_t>(unit_size_, 8)), ByteOrder::little);
        const std::uint64_t sample = samples_read_ + at / unit_size_;
        if (std::exchange(levels_, levels) != levels || sample == 0) on_change(sample, levels);
        // Nearly every sample is like the one before, so look for the first byte that is not.
        const ByteSpan rest = bytes.subspan(at, whole - at);
        const auto change =
            std::mismatch(rest.begin() + static_cast<std::ptrdiff_t>(unit_size_), rest.end(), rest.begin())
                .first;
        at += static_cast<std::size_t>(change - rest.begin()) / unit_size_ * unit_size_;
    }
    samples_read_ += whole / unit_size_;
    left_over_ = bytes.size() - whole;
    std::memmove(buffer_.data(), buffer_.data() + whole, left_over_);
    return true;
}

void SigrokArchive::rewind() {
    entry_.reset();
    next_chunk_ = left_over_ = 0;
    samples_read_ = 0;
}

}  // namespace bustap
