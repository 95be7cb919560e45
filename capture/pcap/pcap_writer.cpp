#include "capture/pcap/pcap_writer.hpp"

#include <pcap/pcap.h>

#include <cstdio>

#include "base/failure.hpp"

namespace bustap {
namespace {

constexpr int snapshot_length = 1 << 18;
constexpr std::size_t flush_size = 1U << 16U;

ssize_t collect(void* cookie, const char* bytes, std::size_t size) {
    static_cast<std::string*>(cookie)->append(bytes, size);
    return static_cast<ssize_t>(size);
}

}  // namespace

PcapWriter::PcapWriter(OutputFile& file, int link_type) : file_(file) {
    const std::unique_ptr<pcap_t, decltype(&pcap_close)> format(
        pcap_open_dead_with_tstamp_precision(link_type, snapshot_length, PCAP_TSTAMP_PRECISION_NANO),
        pcap_close);
    std::FILE* const stream = ::fopencookie(&pending_, "w", {.write = collect});
    if (!format || stream == nullptr) throw std::bad_alloc();
    dumper_ = pcap_dump_fopen(format.get(), stream);
    if (dumper_ == nullptr) throw Failure("cannot write {}: {}", file_.name(), pcap_geterr(format.get()));
}

PcapWriter::~PcapWriter() {
    pcap_dump_close(dumper_);
}

void PcapWriter::write(Timestamp time, ByteSpan packet) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
    pcap_pkthdr header{};
    header.ts.tv_sec = static_cast<time_t>(seconds.time_since_epoch().count());
    header.ts.tv_usec = static_cast<suseconds_t>((time - seconds).count());
    header.caplen = header.len = static_cast<bpf_u_int32>(packet.size());
    pcap_dump(reinterpret_cast<std::uint8_t*>(dumper_), &header, packet.data());
    size_ += 16 + packet.size();
    if (pending_.size() >= flush_size) flush();
}

void PcapWriter::flush() {
    pcap_dump_flush(dumper_);
    file_.write(pending_);
    pending_.clear();
}

}  // namespace bustap
