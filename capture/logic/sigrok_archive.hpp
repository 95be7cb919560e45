#pragma once

// https://sigrok.org/wiki/File_format:Sigrok/v2

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/bytes.hpp"

struct zip;
struct zip_file;

namespace bustap {

/// The samples in a .sr file, read as changes of level. Everything throws Failure.
class SigrokArchive {
public:
    static constexpr std::uint64_t most_unpacked = std::uint64_t{4} << 30U;

    /// Takes the number of a sample, and the levels of all probes from it on.
    using OnChange = std::function<void(std::uint64_t sample, std::uint64_t levels)>;

    /// `file` must outlive it.
    SigrokArchive(ByteSpan file, std::string name);

    double sample_rate() const { return sample_rate_; }

    /// The names of the probes, by their bit in a sample.
    const std::map<unsigned, std::string>& probes() const { return probes_; }

    /// Reads some more samples. The very first counts as a change. False at the end.
    bool read_some(const OnChange& on_change);

    void rewind();

    std::uint64_t samples_read() const { return samples_read_; }
    double share_read() const {
        return size_ == 0 ? 1 : static_cast<double>(samples_read_ * unit_size_) / static_cast<double>(size_);
    }

private:
    void read_metadata();
    void list_chunks();
    std::size_t read_entry(std::span<std::uint8_t> room);

    std::string name_;
    std::unique_ptr<zip, void (*)(zip*)> archive_;
    std::unique_ptr<zip_file, int (*)(zip_file*)> entry_;
    double sample_rate_ = 0;
    std::size_t unit_size_ = 1;
    std::string chunk_prefix_ = "logic-1";
    std::map<unsigned, std::string> probes_;
    std::vector<std::uint64_t> chunks_;  ///< their places in the archive, in the order of time
    std::uint64_t size_ = 0;

    std::size_t next_chunk_ = 0;
    Bytes buffer_;
    std::size_t left_over_ = 0;
    std::uint64_t samples_read_ = 0;
    std::uint64_t levels_ = 0;
};

}  // namespace bustap
