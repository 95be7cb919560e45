#pragma once

#include <memory>
#include <string>

#include "base/bytes.hpp"
#include "base/time.hpp"
#include "capture/files/output_file.hpp"

struct pcap_dumper;

namespace bustap {

/// Writes a pcap with nanosecond times. Only whole packets reach the file, so it opens at any moment.
class PcapWriter {
public:
    PcapWriter(OutputFile& file, int link_type);
    PcapWriter(const PcapWriter&) = delete;
    PcapWriter& operator=(const PcapWriter&) = delete;
    ~PcapWriter();

    void write(Timestamp time, ByteSpan packet);
    void flush();

    /// Of the file, once it is flushed.
    std::uint64_t size() const { return size_; }

private:
    OutputFile& file_;
    std::string pending_;
    std::uint64_t size_ = 24;
    pcap_dumper* dumper_ = nullptr;
};

}  // namespace bustap
