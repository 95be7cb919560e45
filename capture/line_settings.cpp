#include "capture/line_settings.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace bustap {

Duration LineSettings::character_time() const {
    const int bits = 1 + data_bits + (parity == Parity::none ? 0 : 1) + stop_bits;
    return Duration(std::chrono::seconds(bits)) / bit_rate;
}

std::optional<LineSettings> parse_line_settings(std::string_view text) {
    const auto parts = split(text, ", ");
    if (parts.empty() || parts.size() > 2) return std::nullopt;
    const auto bit_rate = parse_number<std::uint32_t>(parts[0]);
    if (!bit_rate || *bit_rate == 0 || *bit_rate > 100'000'000) return std::nullopt;
    if (parts.size() == 1) return LineSettings{.bit_rate = *bit_rate};

    const std::string shape = to_lower(parts[1]);
    if (shape.size() != 3 || !contains("5678", shape.substr(0, 1)) ||
        !contains("neoms", shape.substr(1, 1)) || !contains("12", shape.substr(2, 1))) {
        return std::nullopt;
    }
    return LineSettings{.bit_rate = *bit_rate,
                        .data_bits = static_cast<std::uint8_t>(shape[0] - '0'),
                        .parity = static_cast<Parity>(shape[1] - 'a' + 'A'),
                        .stop_bits = static_cast<std::uint8_t>(shape[2] - '0')};
}

std::string to_string(const LineSettings& line) {
    return fmt::format("{} {}{}{}", line.bit_rate, line.data_bits, static_cast<char>(line.parity),
                       line.stop_bits);
}

}  // namespace bustap
