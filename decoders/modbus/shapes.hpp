#pragma once

// What the standard functions look like on the wire. A frame has no delimiter and no length of its own.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "decoders/framer.hpp"

namespace bustap::modbus {

inline constexpr std::size_t shortest_frame = 4;
// The standard says 256, and a byte count of 255 gives this.
inline constexpr std::size_t longest_frame = 264;
inline constexpr std::size_t crc_size = 2;
inline constexpr std::uint8_t exception_bit = 0x80;
inline constexpr std::uint8_t broadcast = 0;
inline constexpr std::uint16_t crc_start = 0xFFFF;

// After this long, the copy of a write is the master's retry, unless replies are known to be as slow.
inline constexpr Duration usual_time_out = std::chrono::milliseconds(450);

inline constexpr Duration quickest_retry = std::chrono::milliseconds(90);

enum Function : std::uint8_t {
    read_coils = 1,
    read_discrete_inputs = 2,
    read_holding_registers = 3,
    read_input_registers = 4,
    write_coil = 5,
    write_register = 6,
    read_exception_status = 7,
    diagnostics = 8,
    get_event_counter = 11,
    get_event_log = 12,
    write_coils = 15,
    write_registers = 16,
    report_server_id = 17,
    read_file_record = 20,
    write_file_record = 21,
    mask_write_register = 22,
    read_write_registers = 23,
    read_fifo_queue = 24,
    encapsulated_interface = 43,
};

inline constexpr std::array<std::uint16_t, 256> crc_table = [] {
    std::array<std::uint16_t, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
        unsigned crc = byte;
        for (int bit = 0; bit < 8; ++bit) crc = crc >> 1U ^ ((crc & 1U) != 0 ? 0xA001U : 0U);
        table[byte] = static_cast<std::uint16_t>(crc);
    }
    return table;
}();

constexpr std::uint16_t add_to_crc(std::uint16_t crc, std::uint8_t byte) {
    return static_cast<std::uint16_t>(crc >> 8U ^ crc_table[(crc ^ byte) & 0xFFU]);
}

/// Over a whole frame, it is zero.
constexpr std::uint16_t crc_of(ByteSpan bytes, std::uint16_t crc = crc_start) {
    for (const std::uint8_t byte : bytes) crc = add_to_crc(crc, byte);
    return crc;
}

/// A frame's first two bytes, as they are or as they may have been, and where the rest of it begins in a
/// window.
struct Header {
    std::uint8_t unit = 0;
    std::uint8_t function = 0;
    std::size_t body = 2;
    std::size_t trailer = crc_size;  ///< the bytes behind the data

    bool is_exception() const { return (function & exception_bit) != 0; }
    std::uint8_t plain_function() const { return function & 0x7FU; }
};

/// Where a frame would end by the standard's rules.
struct Shape {
    std::size_t end = 0;        ///< 0 if there is no rule, or the bytes that it needs are missing
    bool is_plausible = false;  ///< its counts are within the standard's limits, and agree
};

Shape request_shape(Window& window, const Header& header);
Shape response_shape(Window& window, const Header& header);

/// Some devices answer as unit 0 or to it, and many take a reserved address to mean "whoever is there".
constexpr bool may_answer(std::uint8_t unit, std::uint8_t asked) {
    constexpr std::uint8_t first_reserved = 248;
    return unit == asked || unit == broadcast || asked == broadcast || asked >= first_reserved;
}

bool has_rules(std::uint8_t function);

/// Whether the bytes up to `end` are there, and pass the CRC.
bool is_valid(Window& window, const Header& header, std::size_t end);

/// The usual mistake by which the CRC of the whole frame would be right, in words; or empty.
std::string_view crc_mistake(ByteSpan frame);

/// Whether a valid and plausible frame of a standard function begins there.
bool standard_frame_at(Window& window, std::size_t start);

/// The length of the normal reply to an intact request, with its CRC; 0 if that cannot be told.
std::size_t reply_length_for(ByteSpan request);

/// Whether the normal reply is a copy of the request.
bool is_answered_by_copy(std::uint8_t function);

}  // namespace bustap::modbus
