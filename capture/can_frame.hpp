#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bytes.hpp"
#include "base/time.hpp"

namespace bustap {

/// What travels beside a CAN frame's data, as SocketCAN holds it.
struct CanHeader {
    static constexpr std::uint32_t extended_flag = 0x8000'0000;
    static constexpr std::uint32_t remote_flag = 0x4000'0000;
    static constexpr std::uint32_t error_flag = 0x2000'0000;
    static constexpr std::uint16_t fd_flag = 0x04;

    std::uint32_t flagged_id = 0;
    std::uint16_t length = 0;  ///< a remote frame has a length but no data
    std::uint16_t fd_flags = 0;

    std::uint32_t id() const { return flagged_id & 0x1FFF'FFFFU; }
    bool is_extended() const { return (flagged_id & extended_flag) != 0; }
    bool is_remote() const { return (flagged_id & remote_flag) != 0; }
    bool is_error() const { return (flagged_id & error_flag) != 0; }
    bool operator==(const CanHeader&) const = default;
};

/// Whether it is an error frame in which the capturing controller says that it had to drop frames.
inline bool reports_overflow(const CanHeader& header, ByteSpan data) {
    constexpr std::uint32_t controller_problem = 0x04;
    constexpr std::uint8_t receive_overflow = 0x01;
    return header.is_error() && (header.id() & controller_problem) != 0 && data.size() > 1 &&
           (data[1] & receive_overflow) != 0;
}

struct CanFrame {
    CanHeader header;
    ByteSpan data;
    Timestamp time;
};

/// Reads a packet of link type 227, or with `order` the same from a cooked capture.
std::optional<CanFrame> read_socketcan(ByteSpan packet, ByteOrder order = ByteOrder::big);

void write_socketcan(Bytes& packet, const CanHeader& header, ByteSpan data);

/// The number of bytes that a length code from 0 to 15 stands for.
std::size_t can_data_size(int length_code, bool is_fd);

/// Reads an identifier of three hex digits, or of eight for an extended or an error frame.
std::optional<std::uint32_t> parse_can_id(std::string_view digits);

/// Reads the notation of can-utils, such as "5FF#4300300D" or "70A#R". The data goes to `storage`.
std::optional<CanFrame> parse_can_frame(std::string_view text, Bytes& storage);

}  // namespace bustap
