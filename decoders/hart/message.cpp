#include "decoders/hart/message.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace bustap::hart {

std::uint8_t checksum_of(ByteSpan bytes) {
    return std::accumulate(bytes.begin(), bytes.end(), std::uint8_t{0}, std::bit_xor<>());
}

Message::Message(const Frame& frame) {
    if (frame.bytes.empty()) return;
    delimiter = {frame.bytes[0]};
    data = Region{frame.bytes}.from(1);
    if (!frame.is_intact() && !delimiter.is_usual()) return;  // the delimiter itself is damaged

    const auto take = [this](std::size_t size) {
        const Region taken = data.from(0, size);
        data = data.from(size);
        return taken;
    };
    address_bytes = take(delimiter.address_size());
    expansion = take(delimiter.expansion_size());
    command_byte = take(1);
    byte_count = take(1);
    if (delimiter.direction() != Direction::request && data.bytes.size() >= 2) status = take(2);
    if (data.bytes.size() >= 2 && command_byte.bytes[0] == extended_command) extended_number = take(2);
}

bool Message::succeeded() const {
    return has_status() && (status.bytes[0] == 0 || is_warning(status.bytes[0]));
}

bool is_warning(std::uint8_t response_code) {
    const int code = response_code;
    return code == 8 || code == 14 || (code >= 24 && code <= 27) || code == 30 || code == 31 ||
           (code >= 96 && code <= 127);
}

bool is_broadcast(Address address) {
    return address.is_wide() && (address.number() & 0xFF'FFFFU) == 0;
}

}  // namespace bustap::hart
