#pragma once

#include <string_view>

#include "base/bytes.hpp"
#include "base/time.hpp"

namespace bustap {

// Link types: https://www.tcpdump.org/linktypes.html
inline constexpr int upper_pdu_link_type = 252;
inline constexpr int socketcan_link_type = 227;

/// A packet of a pcap or a pcapng.
struct CapturedPacket {
    int link_type = 0;
    ByteSpan bytes;
    std::size_t missing = 0;  ///< bytes at its end that the capture did not keep
    Timestamp time;
    ByteOrder host_order = ByteOrder::little;  ///< of the numbers that the capturing kernel has put in
    std::string_view interface;
    ByteSpan option;  ///< bustap's own
};

/// The number in as much of the range as exists.
inline std::uint64_t number_at(ByteSpan bytes, std::size_t offset, std::size_t size,
                               ByteOrder order = ByteOrder::big) {
    return to_unsigned(slice(bytes, offset, size), order);
}

}  // namespace bustap
