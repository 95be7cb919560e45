#include "decoders/modbus/shapes.hpp"

namespace bustap::modbus {
namespace {

constexpr std::size_t most_bits = 2000;
constexpr std::size_t most_registers = 125;
constexpr std::uint8_t device_identification = 14;

/// Reads a frame's body. What is missing reads as zero, and voids the shape.
class Body {
public:
    Body(Window& window, const Header& header)
        : window_(window), start_(header.body), trailer_(header.trailer) {}

    std::size_t byte(std::size_t offset) {
        is_whole_ = is_whole_ && window_.has(start_ + offset + 1);
        return is_whole_ ? window_[start_ + offset] : 0;
    }

    std::size_t word(std::size_t offset) { return byte(offset) * 256 + byte(offset + 1); }

    Shape of_size(std::size_t size, bool is_plausible = true) const {
        return is_whole_ && size + shortest_frame <= longest_frame
                   ? Shape{start_ + size + trailer_, is_plausible}
                   : Shape{};
    }

    /// A byte count at `offset`, and then as many bytes.
    Shape counted(std::size_t offset, bool is_plausible) {
        const std::size_t count = byte(offset);
        return of_size(offset + 1 + count, is_plausible && count > 0);
    }

    bool has_quantity(std::size_t offset, std::size_t most) {
        const std::size_t quantity = word(offset);
        return quantity >= 1 && quantity <= most;
    }

    Shape identification_objects() {
        std::size_t size = 6;
        for (std::size_t objects = byte(5); objects > 0 && size < longest_frame; --objects)
            size += 2 + byte(size + 1);
        return of_size(size);
    }

private:
    Window& window_;
    std::size_t start_;
    std::size_t trailer_;
    bool is_whole_ = true;
};

}  // namespace

Shape request_shape(Window& window, const Header& header) {
    Body body(window, header);
    switch (header.function) {
        case read_coils:
        case read_discrete_inputs: return body.of_size(4, body.has_quantity(2, most_bits));
        case read_holding_registers:
        case read_input_registers: return body.of_size(4, body.has_quantity(2, most_registers));
        case write_coil:
        case write_register:
        case diagnostics: return body.of_size(4);
        case read_exception_status:
        case get_event_counter:
        case get_event_log:
        case report_server_id: return body.of_size(0);
        case write_coils: return body.counted(4, body.byte(4) == (body.word(2) + 7) / 8);
        case write_registers: return body.counted(4, body.byte(4) == 2 * body.word(2));
        case read_file_record: return body.counted(0, body.byte(0) % 7 == 0 && body.byte(1) == 6);
        case write_file_record: return body.counted(0, body.byte(1) == 6);
        case mask_write_register: return body.of_size(6);
        case read_write_registers:
            return body.counted(8, body.has_quantity(2, most_registers) && body.byte(8) == 2 * body.word(6));
        case read_fifo_queue: return body.of_size(2);
        case encapsulated_interface: return body.byte(0) == device_identification ? body.of_size(3) : Shape{};
        default: return {};
    }
}

Shape response_shape(Window& window, const Header& header) {
    Body body(window, header);
    if (header.is_exception())
        return body.of_size(1, body.byte(0) >= 1 && body.byte(0) <= 11 && header.plain_function() != 0);
    switch (header.function) {
        case read_coils:
        case read_discrete_inputs:
        case get_event_log:
        case report_server_id:
        case read_file_record: return body.counted(0, true);
        case read_holding_registers:
        case read_input_registers:
        case read_write_registers: return body.counted(0, body.byte(0) % 2 == 0);
        case read_exception_status: return body.of_size(1);
        case get_event_counter: return body.of_size(4);
        case write_coils: return body.of_size(4, body.has_quantity(2, most_bits));
        case write_registers: return body.of_size(4, body.has_quantity(2, most_registers));
        case read_fifo_queue: return body.of_size(2 + body.word(0), body.word(0) == 2 + 2 * body.word(2));
        case encapsulated_interface:
            return body.byte(0) == device_identification ? body.identification_objects() : Shape{};
        default: return request_shape(window, header);  // a copy of it, or no rule
    }
}

bool has_rules(std::uint8_t function) {
    constexpr std::uint64_t standard = 0b1'1111'0011'1001'1001'1111'1110U | std::uint64_t{1}
                                                                                << encapsulated_interface;
    return function < 64 && (standard >> function & 1U) != 0;
}

bool is_valid(Window& window, const Header& header, std::size_t end) {
    if (end == 0 || !window.has(end)) return false;
    return crc_of(window.bytes(header.body, end),
                  add_to_crc(add_to_crc(crc_start, header.unit), header.function)) == 0;
}

std::string_view crc_mistake(ByteSpan frame) {
    if (frame.size() < shortest_frame || crc_of(frame) == 0) return {};
    const ByteSpan body = frame.first(frame.size() - crc_size);
    const std::uint64_t sent = to_unsigned(frame.last(crc_size), ByteOrder::little);
    if (to_unsigned(frame.last(crc_size)) == crc_of(body))
        return "its two bytes are swapped; the low byte goes first";
    if (sent == (crc_of(body) ^ 0xFFFFU)) return "it is inverted at the end";
    return sent != 0 && sent == crc_of(body, 0) ? "it starts from 0 and not from FFFF" : "";
}

bool standard_frame_at(Window& window, std::size_t start) {
    if (!window.has(start + 2) || !has_rules(window[start + 1] & 0x7FU)) return false;
    const Header header{window[start], window[start + 1], start + 2};
    const auto holds = [&](const Shape& shape) {
        return shape.is_plausible && is_valid(window, header, shape.end);
    };
    return holds(request_shape(window, header)) || holds(response_shape(window, header));
}

std::size_t reply_length_for(ByteSpan request) {
    const auto quantity = static_cast<std::size_t>(to_unsigned(slice(request, 4, 2)));
    switch (request[1]) {
        case read_coils:
        case read_discrete_inputs: return 5 + (quantity + 7) / 8;
        case read_holding_registers:
        case read_input_registers:
        case read_write_registers: return 5 + 2 * quantity;
        case read_exception_status: return 5;
        case get_event_counter:
        case write_coils:
        case write_registers: return 8;
        default: return is_answered_by_copy(request[1]) ? request.size() : 0;
    }
}

bool is_answered_by_copy(std::uint8_t function) {
    return function == write_coil || function == write_register || function == diagnostics ||
           function == write_file_record || function == mask_write_register;
}

}  // namespace bustap::modbus
