#include "capture/pcap/pcap_source.hpp"

#include <pcap/pcap.h>
#include <stdio_ext.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <exception>

#include "base/failure.hpp"
#include "capture/files/file_source.hpp"
#include "capture/pcap/link_layers.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

class PcapSource final : public FileSource {
public:
    PcapSource(InputFile file, SourceInfo info) : FileSource(std::move(file), std::move(info)) {
        info_.clock = Clock::calendar;
        info_.resolution = 1ms;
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
        if (!is_known_link_type(link_type_)) {
            throw Failure(
                "{} holds packets of link type {}, in which bustap knows no fieldbus. If they are the bytes "
                "of a serial line, convert it with: editcap -T user0",
                info_.name, pcap_datalink_val_to_description_or_dlt(link_type_));
        }
        // A cooked capture can hold anything, so its first packet decides.
        if (link_type_ == DLT_LINUX_SLL || link_type_ == DLT_LINUX_SLL2) ahead_ = read(1h);
        if (link_type_ != socketcan_link_type && !(ahead_ && std::holds_alternative<CanFrame>(*ahead_)))
            return;
        info_.medium = Medium::can;
        info_.resolution = 100us;
        if (info_.line) info_.can_bit_rate = std::exchange(info_.line, std::nullopt)->bit_rate;
    }

private:
    Input read(Duration patience) final {
        if (ahead_) return *std::exchange(ahead_, std::nullopt);
        if (ended_) return End{};
        // libpcap cannot wait with a time limit, so it is asked only when a packet has begun to arrive.
        if (!file_.progress() && ::ftello(pcap_file(pcap_.get())) == handed_over_ &&
            file_.buffered().empty() && !file_.fill(patience) && !file_.ended()) {
            return Quiet{};
        }
        pcap_pkthdr* header = nullptr;
        const std::uint8_t* data = nullptr;
        const int result = pcap_next_ex(pcap_.get(), &header, &data);
        if (read_failure_) std::rethrow_exception(read_failure_);
        if (result == 1) {
            ++packets_;
            // The file's seconds are unsigned, and held to 32 bits they cannot overflow as nanoseconds.
            const std::chrono::seconds seconds(static_cast<std::uint32_t>(header->ts.tv_sec));
            const auto input = read_packet(link_type_, {data, header->caplen},
                                           Timestamp(seconds + Duration(header->ts.tv_usec)));
            const bool is_of_other_medium =
                input && packets_ > 1 && !std::holds_alternative<CaptureEvent>(*input) &&
                std::holds_alternative<CanFrame>(*input) != (info_.medium == Medium::can);
            if (input && std::holds_alternative<Chunk>(*input) && header->len > header->caplen) {
                ahead_ = CaptureEvent{.time = std::get<Chunk>(*input).end,
                                      .text = "the capture kept only the start of the packet",
                                      .lost_bytes = header->len - header->caplen};
            }
            return input && !is_of_other_medium ? *input : Chunk{};
        }
        ended_ = true;
        if (result == PCAP_ERROR_BREAK) return End{};
        return Notice{
            fmt::format("{} is cut off or damaged after packet {}; everything before that was read ({})",
                        info_.name, packets_, pcap_geterr(pcap_.get()))};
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
    std::optional<Input> ahead_;  ///< to be given before the next packet is read
    std::exception_ptr read_failure_;
    off64_t handed_over_ = 0;
    std::uint64_t packets_ = 0;
    bool ended_ = false;
};

}  // namespace

bool is_pcap(ByteSpan head) {
    return std::ranges::any_of(std::array{ByteOrder::big, ByteOrder::little}, [&](ByteOrder order) {
        const std::uint64_t magic = to_unsigned(slice(head, 0, 4), order);
        return magic == 0xA1B2C3D4 || magic == 0xA1B23C4D || magic == 0x0A0D0D0A;
    });
}

std::unique_ptr<Source> read_pcap(InputFile file, SourceInfo info, const FileOptions& /*options*/) {
    return std::make_unique<PcapSource>(std::move(file), std::move(info));
}

}  // namespace bustap
