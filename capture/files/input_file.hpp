#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "base/file_descriptor.hpp"
#include "capture/files/gunzip.hpp"

namespace bustap {

/// A file or pipe read through a buffer, so that its format can be detected without losing its first bytes.
class InputFile {
public:
    /// "-" is standard input. Throws Failure.
    explicit InputFile(const std::string& path);

    /// A file that is in memory already.
    InputFile(std::string name, ByteSpan content);

    const std::string& name() const { return name_; }
    ByteSpan buffered() const { return ByteSpan(buffer_).first(end_).subspan(begin_); }
    void consume(std::size_t count) { begin_ += count; }

    /// Adds to the buffered bytes. False if nothing came in time, or nothing more will.
    bool fill(Duration patience);

    /// Buffers the whole file. False if it is larger than `limit`.
    bool fill_all(std::size_t limit);

    /// From now on, the buffered bytes and the rest of the file are taken for gzip, and come unpacked.
    void unpack_gzip();

    bool is_damaged_gzip() const { return gunzip_ && ended_ && !gunzip_->whole(); }

    /// True once nothing will be added to the buffered bytes.
    bool ended() const { return ended_; }

    std::optional<double> progress() const;

private:
    /// Returns 0 at the end of the file, and nothing if no byte has come in time.
    std::optional<std::size_t> read(std::span<std::uint8_t> room, Duration patience);
    std::optional<std::size_t> unpack(std::span<std::uint8_t> room, Duration patience);

    std::unique_ptr<Gunzip> gunzip_;
    std::uint64_t bytes_unpacked_ = 0;
    std::string name_;
    FileDescriptor file_;
    Bytes buffer_;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    std::uint64_t bytes_read_ = 0;
    std::uint64_t size_ = 0;
    bool ended_ = false;
};

}  // namespace bustap
