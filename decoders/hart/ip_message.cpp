#include "decoders/hart/ip_message.hpp"

#include "decoders/hart/message.hpp"

namespace bustap::hart {
namespace {

constexpr unsigned published_type = 2;
constexpr unsigned error_type = 3;
constexpr unsigned nak_type = 15;
constexpr std::size_t longest_ip_message = 16'384;

/// The command with which the rest of a Direct PDU begins.
ByteSpan first_command(ByteSpan rest) {
    return rest.size() >= 3 && rest.size() >= 3U + rest[2] ? rest.first(3U + rest[2]) : ByteSpan();
}

}  // namespace

bool IpMessage::has_header() const {
    if (bytes.size() < ip_header_size || (bytes[0] != 1 && bytes[0] != 2)) return false;
    const unsigned type = bytes[1];
    return (type <= error_type || type == nak_type) && id() <= read_audit_log && length() >= ip_header_size &&
           length() <= longest_ip_message;
}

bool IpMessage::is_refusal() const {
    return bytes[1] >= error_type;
}

Direction IpMessage::direction() const {
    if (bytes[1] == published_type) return Direction::unsolicited;
    return bytes[1] == 0 ? Direction::request : Direction::response;
}

ByteSpan IpMessage::command(std::size_t index) const {
    ByteSpan rest = slice(body(), 2);
    for (; index > 0 && !first_command(rest).empty(); --index)
        rest = rest.subspan(first_command(rest).size());
    return index == 0 ? first_command(rest) : ByteSpan();
}

bool IpMessage::is_filled_by_commands() const {
    ByteSpan rest = slice(body(), 2);
    if (rest.empty()) return false;
    while (!first_command(rest).empty()) rest = rest.subspan(first_command(rest).size());
    return rest.empty();
}

Frame check_token_passing(ByteSpan bytes) {
    const ByteSpan body = slice(bytes, as_text(bytes).find_first_not_of(static_cast<char>(preamble)));
    const Delimiter delimiter{body.empty() ? std::uint8_t{0} : body[0]};
    const std::size_t header = delimiter.header_size();
    Frame frame{bytes, Check::ok, delimiter.direction()};
    if (body.size() <= header || body.size() <= header + body[header - 1]) {
        frame.check = Check::truncated;
    } else if (frame.direction == Direction::unknown || body.size() != header + body[header - 1] + 1 ||
               checksum_of(body) != 0) {
        frame.check = Check::bad;
    }
    return frame;
}

}  // namespace bustap::hart
