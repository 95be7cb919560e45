#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

namespace bustap {

struct FieldSpec;

/// Empty for a NaN or an impossible date. A float stays one, so that it prints with the digits that it has.
using Value = std::variant<std::monostate, bool, std::int64_t, float, double, std::string_view>;

/// Where a field is shown. Each role includes the places of those above it.
enum class Role : std::uint8_t {
    alternative,  ///< another way to read the same bytes: the field tree only
    detail,       ///< and JSON and filters
    headline,     ///< and the one-line summary
    value,        ///< and the Values view, plots and CSV
};

struct Field {
    std::string_view name;
    std::string_view label;
    Value value;
    std::string_view unit;
    std::string_view text;   ///< what a code or its set bits mean
    std::size_t offset = 0;  ///< in the frame's bytes
    std::size_t length = 0;
    Role role = Role::detail;
    std::uint8_t depth = 0;    ///< 1 for a part of the field before it
    bool unlisted = false;     ///< another field stands for it in the summary
    bool only_listed = false;  ///< it stands for others in the summary, and is left out of the field tree
    bool in_hex = false;       ///< a code that its documents write in hex
    bool assumed = false;      ///< read by a profile that is not known to be the device's
    bool out_of_range = false;
    const FieldSpec* spec = nullptr;  ///< if a profile describes it
};

template <typename Integer>
Value integer(Integer number) {
    return static_cast<std::int64_t>(number);
}

std::optional<double> to_number(const Value& value);

/// With all the digits that it has; nothing for an empty value.
void append_exact(std::string& out, const Value& value);

/// The value as people read it, with its unit and meaning: "25.0 %", "2 (invalid selection)".
void append_reading(std::string& out, const Field& field);

/// The same, but a meaning stands for its number, and a long fraction is rounded.
void append_brief_reading(std::string& out, const Field& field);

}  // namespace bustap
