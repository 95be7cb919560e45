#pragma once

// What a profile's field lists are compiled to. docs/profiles.md describes the format.

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "decoders/field.hpp"

namespace bustap {

/// Words for numbers: the choices of a code, or the bits of a bit field.
class Names {
public:
    void set(std::int64_t number, std::string name) { names_[number] = std::move(name); }

    /// Empty if the number has none.
    std::string_view find(std::int64_t number) const {
        const auto found = names_.find(number);
        return found == names_.end() ? std::string_view() : found->second;
    }

    /// -1 if there is none.
    std::int64_t highest() const { return names_.empty() ? -1 : names_.rbegin()->first; }

    bool complete = false;  ///< it comes from a device's manual, so that other numbers are mistakes

private:
    std::map<std::int64_t, std::string> names_;
};

enum class FieldType : std::uint8_t {
    unsigned_integer,
    signed_integer,
    real,
    boolean,
    packed_ascii,
    text,
    counted_text,
    bytes,
    date,
    time,
    version,
};

/// The order of a number's bytes on the wire, where A is the most significant.
enum class WireOrder : std::uint8_t { abcd, dcba, cdab, badc };

struct FieldSpec {
    std::string name;
    std::string label;
    std::string label_as_name;  ///< the label in the form of a name, which filters accept too
    FieldType type = FieldType::bytes;
    std::size_t size = 0;  ///< 0: by `size_from`, or all that is left
    bool may_be_shorter = false;
    std::string size_from;
    std::size_t size_unit = 1;  ///< the bytes that `size_from` counts in
    WireOrder order = WireOrder::abcd;
    std::uint64_t mask = 0;  ///< of a part
    std::string pattern;     ///< of a version
    double scale = 1;
    double offset = 0;

    std::string unit;  ///< with `unit_from`, a pattern in which {} stands for that unit
    std::string unit_from;
    std::shared_ptr<const Names> units;
    std::shared_ptr<const Names> choices;
    std::shared_ptr<const Names> bits;

    std::optional<double> min;
    std::optional<double> max;
    std::vector<std::string> limits_in;    ///< the only units for which the limits hold
    std::vector<std::int64_t> unwritable;  ///< choices that the device may report, but does not take
    std::uint64_t fault_mask = 0;

    Role role = Role::value;
    bool in_hex = false;
    bool optional = false;  ///< the data may end before it
    bool read_only = false;
    bool destroys = false;  ///< writing it loses data
    bool identifies = false;
    bool is_serial = false;
    bool device_specific = false;  ///< a device's profile, not the standard, has its say
    std::vector<FieldSpec> parts;
};

struct Step;
using Layout = std::vector<Step>;

/// One of several layouts, by the value of an earlier field or else by the number of bytes left.
struct Branch {
    std::string selector;
    std::map<std::int64_t, Layout> cases;
    Layout otherwise;
};

/// A group that comes as often as there are bytes for it, unrolled so that each round has names of its own.
struct Repeat {
    std::vector<Layout> rounds;  ///< only one if they are not numbered
    std::size_t least = 0;
    std::size_t most = 0;
    std::size_t round_size = 1;  ///< at least
};

struct Step : std::variant<FieldSpec, Branch, Repeat> {
    using variant::variant;
};

/// The bytes that the layout's own fields of fixed size take.
std::size_t fixed_size(const Layout& layout);

/// The first field, looking into branches; null if there is none.
const FieldSpec* first_field(const Layout& layout);

/// Whether two layouts are sure to give the same values under the same names.
bool read_alike(const Layout& first, const Layout& second);

}  // namespace bustap
