#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "decoders/address.hpp"
#include "decoders/field.hpp"

namespace bustap {

struct Profile;

/// Which profile reads a device's frames.
struct Binding {
    const Profile* profile = nullptr;
    bool assumed = false;
    bool identified = false;  ///< the device has said what it is, whether or not a profile covers that

    bool operator==(const Binding&) const = default;
};

/// What the user has said that a device is, with --device or --config.
struct Assignment {
    std::optional<Address> address;  ///< without one: every device
    const Profile* profile = nullptr;
    /// In place of a profile: how its cyclic data is laid out, in its protocol's own code.
    Bytes configuration;

    std::string channel;  ///< empty for every channel

    bool operator==(const Assignment&) const = default;
};

/// Something that a device has said about itself.
struct Fact {
    std::string name;
    std::string value;    ///< exact, for match rules
    std::string reading;  ///< for people
};

struct Device {
    Binding binding;
    std::vector<Fact> facts;
    std::optional<Address> other_address;

    /// The units that its frames have named for other frames' values: a field's name, a tab, the unit, a line
    /// feed.
    std::string units;

    void learn(const Field& field);
    void learn_unit(std::string_view name, std::string_view unit);
};

/// The unit that Device::units holds under the name.
std::string_view find_unit(std::string_view units, std::string_view name);

/// What is known about the devices on a bus.
class Devices {
public:
    static constexpr std::size_t limit = 4096;

    const Device* find(Address address) const;

    /// Creates the device if need be. Null at the limit.
    Device* at(Address address);

    /// What the user has said about the device under either of its addresses; the later assignment wins.
    const Profile* assigned(Address address, std::optional<Address> other_address) const;

    /// Empty unless the user has given it.
    ByteSpan configuration(Address address) const;

    void assign(const Assignment& assignment) { assignments_.push_back(assignment); }

    /// Moves an assignment to the new address of its device, unless that address has its own.
    void move_assignment(Address from, Address to);

private:
    std::vector<Assignment> assignments_;
    std::map<Address, Device> devices_;
};

}  // namespace bustap
