#include "decoders/hart/address_book.hpp"

#include "base/text.hpp"
#include "decoders/profile/command.hpp"

namespace bustap::hart {
namespace {

constexpr std::uint64_t type_mask = 0x3FFF;

/// Up to HART 6 it is the manufacturer's code and a type of one byte; from HART 7 on it is the type alone.
std::optional<std::uint64_t> expanded_type(const MatchRule& rule) {
    const auto number = [&](const std::string& name) {
        const std::string* const value = find_in(rule.values, name);
        return value != nullptr ? parse_unsigned(*value) : std::nullopt;
    };
    const auto manufacturer = number("manufacturer");
    const auto type = number("device_type");
    if (!type || rule.values.size() > (manufacturer ? 2 : 1)) return std::nullopt;
    if (*type > 0xFF) return type;
    return manufacturer ? std::optional(*manufacturer << 8U | *type) : std::nullopt;
}

}  // namespace

AddressBook::AddressBook(Interpreter& interpreter) : devices_(interpreter.devices()) {
    for (const Profile* const profile : interpreter.library().devices(interpreter.protocol())) {
        for (const MatchRule& rule : profile->section(interpreter.protocol())->match) {
            if (const auto type = expanded_type(rule)) {
                by_device_type_.try_emplace(*type & type_mask, Binding{profile, rule.assumed, true});
            }
        }
    }
}

Address AddressBook::main_address(Address address) const {
    const Address* const tied = find_in(ties_, address);
    return tied != nullptr ? *tied : address;
}

Binding AddressBook::implied_by(Address address) const {
    if (!address.is_wide() || address.number() == 0) return {};
    const Binding* const known = find_in(by_device_type_, address.number() >> 24U);
    return known != nullptr ? *known : Binding{.identified = true};
}

Device* AddressBook::identify(Address address, ByteSpan identity) {
    if (identity.size() < 12) return nullptr;
    const Address own = Address::wide((to_unsigned(identity.subspan(1, 2)) & type_mask) << 24U |
                                      to_unsigned(identity.subspan(9, 3)));
    const bool is_own = address.is_wide() && !is_broadcast(address);
    Device* const device = devices_.at(is_own ? address : own);
    if (device == nullptr) return nullptr;
    device->binding.identified = true;
    if (!address.is_wide()) device->other_address = address;
    // What it said before it was identified, such as its tag, is filed under its polling address.
    const Device* const unnamed =
        address.is_wide() || ties_.contains(address) ? nullptr : devices_.find(address);
    if (unnamed != nullptr && device->facts.empty()) device->facts = unnamed->facts;
    if (!is_own && address != own) ties_[address] = own;
    return device;
}

void AddressBook::move(Address address, Address polling_address) {
    const Address main = main_address(address);
    Device* const device = devices_.at(main);
    if (device == nullptr || is_broadcast(main)) return;
    if (const auto old = main.is_wide() ? device->other_address : main) {
        devices_.move_assignment(*old, polling_address);
        if (main_address(*old) == main) ties_.erase(*old);
    }
    ties_.erase(polling_address);
    if (!main.is_wide()) return;
    device->other_address = polling_address;
    ties_[polling_address] = main;
}

}  // namespace bustap::hart
