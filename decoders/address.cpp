#include "decoders/address.hpp"

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t wide_digits = 10;

}  // namespace

std::optional<Address> Address::parse(std::string_view text) {
    if (text.size() == wide_digits) {
        const auto number = parse_number<std::uint64_t>(text, 16);
        // The top two bits say who is talking, not to whom.
        return number ? std::optional(wide(*number & 0x3F'FFFF'FFFFU)) : std::nullopt;
    }
    const auto number = parse_unsigned(text);
    return number && *number <= 0xFF ? std::optional(Address(*number)) : std::nullopt;
}

std::string_view Address::spell(Digits& digits) const {
    // A wide address's flag comes out as a leading 1, which keeps the zeros behind it.
    const char* const end = std::to_chars(digits.begin(), digits.end(), key_, is_wide() ? 16 : 10).ptr;
    return {digits.data() + (is_wide() ? 1 : 0), end};
}

std::string Address::text() const {
    Digits digits{};
    return std::string(spell(digits));
}

}  // namespace bustap
