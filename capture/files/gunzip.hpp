#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "base/bytes.hpp"

struct z_stream_s;

namespace bustap {

bool is_gzip(ByteSpan head);

/// Unpacks gzip a piece at a time.
class Gunzip {
public:
    Gunzip();
    Gunzip(const Gunzip&) = delete;
    Gunzip& operator=(const Gunzip&) = delete;
    ~Gunzip();

    /// Only when it is `hungry`.
    void feed(ByteSpan packed);

    /// Returns how many bytes it has put there.
    std::size_t unpack(std::span<std::uint8_t> room);

    bool hungry() const;
    bool damaged() const { return damaged_; }

    /// Whether the bytes so far end where a gzip file can end.
    bool whole() const { return whole_; }

private:
    std::unique_ptr<z_stream_s> stream_;
    Bytes packed_;
    bool has_more_ = false;
    bool damaged_ = false;
    bool whole_ = false;
};

}  // namespace bustap
