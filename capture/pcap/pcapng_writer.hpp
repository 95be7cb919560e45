#pragma once

#include <string_view>

#include "base/bytes.hpp"
#include "base/time.hpp"
#include "capture/files/output_file.hpp"

namespace bustap {

/// Writes a pcapng with nanosecond times. Only whole blocks reach the file, so it opens at any moment.
class PcapngWriter {
public:
    explicit PcapngWriter(OutputFile& file);

    /// Returns its number.
    std::uint32_t add_interface(int link_type, std::string_view name);

    /// `option` is bustap's own, and `comments` has one on each line. Either may be empty.
    void write(std::uint32_t interface, Timestamp time, ByteSpan packet, ByteSpan option,
               std::string_view comments);
    void flush();

    /// Of the file, once it is flushed.
    std::uint64_t size() const { return flushed_ + pending_.size(); }

private:
    void begin_block(std::uint32_t type);
    void add_option(std::uint16_t code, ByteSpan value, ByteSpan more = {});
    void end_block();
    void put(std::uint64_t number, std::size_t width);

    OutputFile& file_;
    Bytes pending_;
    std::size_t block_start_ = 0;
    std::uint64_t flushed_ = 0;
    std::uint32_t interfaces_ = 0;
};

}  // namespace bustap
