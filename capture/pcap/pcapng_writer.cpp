#include "capture/pcap/pcapng_writer.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "capture/pcap/pcapng.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_pending = 1U << 16U;

std::array<std::uint8_t, 8> little_endian(std::uint64_t number) {
    std::array<std::uint8_t, 8> bytes{};
    for (std::size_t at = 0; at < bytes.size(); ++at)
        bytes.at(at) = static_cast<std::uint8_t>(number >> 8 * at);
    return bytes;
}

}  // namespace

PcapngWriter::PcapngWriter(OutputFile& file) : file_(file) {
    constexpr std::uint64_t unknown_length = UINT64_MAX;
    begin_block(pcapng::section_header);
    put(pcapng::byte_order_magic, 4);
    put(1, 4);  // version 1.0
    put(unknown_length, 8);
    add_option(pcapng::section_application, as_bytes("bustap"));
    end_block();
}

std::uint32_t PcapngWriter::add_interface(int link_type, std::string_view name) {
    constexpr std::array<std::uint8_t, 1> nanoseconds{9};
    constexpr std::uint32_t largest_packet = 1U << 18U;
    begin_block(pcapng::interface_description);
    put(static_cast<std::uint64_t>(link_type), 4);
    put(largest_packet, 4);
    add_option(pcapng::interface_name, as_bytes(name));
    add_option(pcapng::time_resolution, nanoseconds);
    end_block();
    return interfaces_++;
}

void PcapngWriter::write(std::uint32_t interface, Timestamp time, ByteSpan packet, ByteSpan option,
                         std::string_view comments) {
    const auto ticks = static_cast<std::uint64_t>(time.time_since_epoch().count());
    begin_block(pcapng::enhanced_packet);
    put(interface, 4);
    put(ticks >> 32U, 4);
    put(ticks, 4);
    put(packet.size(), 4);
    put(packet.size(), 4);
    append(pending_, packet);
    pending_.resize(pcapng::padded(pending_.size()));
    for (const std::string_view comment : split(comments, "\n"))
        add_option(pcapng::comment, as_bytes(comment));
    if (!option.empty())
        add_option(pcapng::custom_bytes, slice(little_endian(pcapng::enterprise_number), 0, 4), option);
    end_block();
    if (pending_.size() >= most_pending) flush();
}

void PcapngWriter::flush() {
    file_.write(as_text(pending_));
    flushed_ += pending_.size();
    pending_.clear();
}

void PcapngWriter::begin_block(std::uint32_t type) {
    block_start_ = pending_.size();
    put(type, 4);
    put(0, 4);  // the length, which is filled in at the end
}

void PcapngWriter::add_option(std::uint16_t code, ByteSpan value, ByteSpan more) {
    put(code, 2);
    put(value.size() + more.size(), 2);
    append(pending_, value);
    append(pending_, more);
    pending_.resize(pcapng::padded(pending_.size()));
}

void PcapngWriter::end_block() {
    put(0, 4);  // the end of the options
    const std::size_t length = pending_.size() + 4 - block_start_;
    put(length, 4);
    std::copy_n(little_endian(length).begin(), 4,
                pending_.begin() + static_cast<std::ptrdiff_t>(block_start_ + 4));
}

void PcapngWriter::put(std::uint64_t number, std::size_t width) {
    append(pending_, slice(little_endian(number), 0, width));
}

}  // namespace bustap
