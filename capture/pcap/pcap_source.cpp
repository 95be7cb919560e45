#include "capture/pcap/pcap_source.hpp"

#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <exception>

#include "base/failure.hpp"
#include "capture/pcap/packet_source.hpp"
#include "capture/pcap/pcapng.hpp"
#include "capture/pcap/pcapng_source.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

class PcapSource final : public PacketSource {
public:
    PcapSource(InputFile file, SourceInfo info) : PacketSource(std::move(file), std::move(info)) {
        std::FILE* const stream = ::fopencookie(this, "r", {.read = read_stream, .seek = tell_stream});
        if (stream == nullptr) throw std::bad_alloc();
        // Only one thread reads, and locks cost more than packets.
        ::__fsetlocking(stream, FSETLOCKING_BYCALLER);
        std::array<char, PCAP_ERRBUF_SIZE> error{};
        pcap_.reset(
            pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, error.data()));
        if (!pcap_) {
            std::fclose(stream);
            throw Failure("{} is no whole pcap: {}. Copy or capture it again.", info_.name, error.data());
        }
        link_type_ = pcap_datalink(pcap_.get());
        require_known(link_type_);
        info_.has_mixed_media = link_type_ == DLT_LINUX_SLL || link_type_ == DLT_LINUX_SLL2;
        if (link_type_ == socketcan_link_type) static_cast<ChannelTraits&>(info_) = info_.for_can();
    }

private:
    Progress read_packet(Duration patience) override {
        // libpcap cannot wait with a time limit, so it is asked only when a packet has begun to arrive.
        if (!file_.progress() && ::ftello(pcap_file(pcap_.get())) == handed_over_ &&
            file_.buffered().empty() && !file_.fill(patience) && !file_.ended()) {
            return Progress::waiting;
        }
        pcap_pkthdr* header = nullptr;
        const std::uint8_t* data = nullptr;
        const int result = pcap_next_ex(pcap_.get(), &header, &data);
        if (read_failure_) std::rethrow_exception(read_failure_);
        if (result != 1) {
            if (result != PCAP_ERROR_BREAK) batch_.add(cut_off(pcap_geterr(pcap_.get())));
            return Progress::ended;
        }
        // The file's seconds are unsigned, and held to 32 bits they cannot overflow as nanoseconds.
        const std::chrono::seconds seconds(static_cast<std::uint32_t>(header->ts.tv_sec));
        // libpcap turns the kernel's numbers into this machine's byte order.
        add({link_type_,
             {data, header->caplen},
             header->len - std::min(header->len, header->caplen),
             Timestamp(seconds + Duration(header->ts.tv_usec)),
             std::endian::native == std::endian::big ? ByteOrder::big : ByteOrder::little});
        return Progress::packet;
    }

    static ssize_t read_stream(void* cookie, char* buffer, std::size_t size) noexcept {
        auto& self = *static_cast<PcapSource*>(cookie);
        try {
            errno = 0;
            while (self.file_.buffered().empty() && !self.file_.ended() && errno != EINTR)
                self.file_.fill(1h);
        } catch (...) {
            self.read_failure_ = std::current_exception();  // an exception must not cross libpcap
            return -1;
        }
        const ByteSpan bytes = slice(self.file_.buffered(), 0, size);
        as_text(bytes).copy(buffer, bytes.size());
        self.file_.consume(bytes.size());
        self.handed_over_ += static_cast<off64_t>(bytes.size());
        return static_cast<ssize_t>(bytes.size());
    }

    static int tell_stream(void* cookie, off64_t* offset, int whence) noexcept {
        if (*offset != 0 || whence != SEEK_CUR) return -1;
        *offset = static_cast<PcapSource*>(cookie)->handed_over_;
        return 0;
    }

    std::unique_ptr<pcap_t, decltype(&pcap_close)> pcap_{nullptr, pcap_close};
    int link_type_ = 0;
    std::exception_ptr read_failure_;
    off64_t handed_over_ = 0;
};

}  // namespace

bool is_pcap(ByteSpan head) {
    return std::ranges::any_of(std::array{ByteOrder::big, ByteOrder::little}, [&](ByteOrder order) {
        const std::uint64_t magic = to_unsigned(slice(head, 0, 4), order);
        return magic == 0xA1B2C3D4 || magic == 0xA1B23C4D || magic == pcapng::section_header;
    });
}

std::unique_ptr<Source> read_pcap(InputFile file, SourceInfo info, const FileOptions& /*options*/) {
    if (number_at(file.buffered(), 0, 4) == pcapng::section_header)
        return read_pcapng(std::move(file), std::move(info));
    return std::make_unique<PcapSource>(std::move(file), std::move(info));
}

}  // namespace bustap
