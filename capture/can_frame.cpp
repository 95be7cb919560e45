#include "capture/can_frame.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t header_size = 8;
constexpr std::size_t classic_size = 8;
constexpr std::size_t fd_size = 64;

}  // namespace

std::optional<CanFrame> read_socketcan(ByteSpan packet, ByteOrder order) {
    if (packet.size() < header_size || packet[4] > fd_size) return std::nullopt;
    CanHeader header{.flagged_id = static_cast<std::uint32_t>(to_unsigned(packet.first(4), order)),
                     .length = packet[4]};
    // Older kernels leave the flags of a classic frame unset or dirty; the packet's size is the sure sign.
    if (packet.size() == header_size + fd_size || header.length > classic_size) {
        header.fd_flags = (packet[5] & 0x03U) | CanHeader::fd_flag;
    }
    const std::size_t size = header.is_remote() ? 0 : header.length;
    if (packet.size() < header_size + size) return std::nullopt;
    return CanFrame{.header = header, .data = packet.subspan(header_size, size)};
}

void write_socketcan(Bytes& packet, const CanHeader& header, ByteSpan data) {
    const std::size_t start = packet.size();
    append_big_endian(packet, header.flagged_id, 4);
    append_big_endian(packet, header.length, 1);
    append_big_endian(packet, header.fd_flags, 1);
    append_big_endian(packet, 0, 2);
    append(packet, data);
    packet.resize(start + header_size + (header.fd_flags != 0 ? fd_size : classic_size));
}

std::size_t can_data_size(int length_code, bool is_fd) {
    constexpr std::array<std::size_t, 16> sizes{0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64};
    return std::min(sizes.at(static_cast<std::size_t>(length_code)), is_fd ? fd_size : classic_size);
}

std::optional<std::uint32_t> parse_can_id(std::string_view digits) {
    const auto id = parse_number<std::uint32_t>(digits, 16);
    if (id && digits.size() == 3 && *id <= 0x7FF) return id;
    if (!id || digits.size() != 8 || *id >= CanHeader::remote_flag) return std::nullopt;
    return (*id & CanHeader::error_flag) != 0 ? *id : *id | CanHeader::extended_flag;
}

std::optional<CanFrame> parse_can_frame(std::string_view text, Bytes& storage) {
    const std::size_t mark = text.find('#');
    const auto id = parse_can_id(text.substr(0, mark));
    if (!id || mark == std::string_view::npos) return std::nullopt;
    CanHeader header{.flagged_id = *id};
    // _9 to _F: a raw length code.
    std::string rest = to_lower(text.substr(mark + 1, text.find('_') - mark - 1));
    if (rest.starts_with('r')) {
        header.flagged_id |= CanHeader::remote_flag;
        header.length = rest.size() == 1 ? 0 : parse_number<std::uint16_t>(rest.substr(1)).value_or(0xFF);
        return header.length <= classic_size ? std::optional(CanFrame{.header = header}) : std::nullopt;
    }
    if (rest.size() >= 2 && rest[0] == '#' && hex_digit(rest[1]) >= 0) {
        header.fd_flags = static_cast<std::uint16_t>(hex_digit(rest[1]) & 0x03) | CanHeader::fd_flag;
        rest.erase(0, 2);
    }
    std::erase(rest, '.');
    auto data = parse_hex(rest);
    if (!data || data->size() > (header.fd_flags != 0 ? fd_size : classic_size)) return std::nullopt;
    storage = std::move(*data);
    header.length = static_cast<std::uint16_t>(storage.size());
    return CanFrame{.header = header, .data = storage};
}

}  // namespace bustap
