#pragma once

// A pcapng is a row of blocks. libpcap reads it only if all interfaces have one link type, and hides their
// names and the comments. https://www.ietf.org/archive/id/draft-ietf-opsawg-pcapng-02.html
//
//   block:  | type | length | body, ending in options | length |      all padded to four bytes
//   option: | code: 2 | length: 2 | value |

#include <cstddef>
#include <cstdint>

namespace bustap::pcapng {

inline constexpr std::uint32_t section_header = 0x0A0D'0D0A;
inline constexpr std::uint32_t interface_description = 1;
inline constexpr std::uint32_t obsolete_packet = 2;
inline constexpr std::uint32_t simple_packet = 3;
inline constexpr std::uint32_t interface_statistics = 5;
inline constexpr std::uint32_t enhanced_packet = 6;
inline constexpr std::uint32_t byte_order_magic = 0x1A2B'3C4D;

// Options. The same code means different things in different blocks.
inline constexpr std::uint16_t comment = 1;
inline constexpr std::uint16_t custom_bytes = 2989;
inline constexpr std::uint16_t section_application = 4;
inline constexpr std::uint16_t interface_name = 2;
inline constexpr std::uint16_t interface_title = 3;
inline constexpr std::uint16_t time_resolution = 9;
inline constexpr std::uint16_t time_offset = 14;
inline constexpr std::uint16_t packets_dropped_before = 4;
inline constexpr std::uint16_t packets_dropped_in_all = 5;

/// Opens bustap's custom option. RFC 5612 sets this number aside, so no vendor uses it.
inline constexpr std::uint32_t enterprise_number = 32473;

constexpr std::size_t padded(std::size_t size) {
    return (size + 3) / 4 * 4;
}

}  // namespace bustap::pcapng
