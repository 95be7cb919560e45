#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/time.hpp"

namespace bustap {

enum class Parity : char { none = 'N', even = 'E', odd = 'O', mark = 'M', space = 'S' };

struct LineSettings {
    std::uint32_t bit_rate = 9600;
    std::uint8_t data_bits = 8;
    Parity parity = Parity::none;
    std::uint8_t stop_bits = 1;

    Duration character_time() const;
    bool operator==(const LineSettings&) const = default;
};

/// Reads "9600", "19200,8E1" or "19200 8E1".
std::optional<LineSettings> parse_line_settings(std::string_view text);

/// "9600 8N1"
std::string to_string(const LineSettings& line);

}  // namespace bustap
