#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analyzer/dissector.hpp"
#include "analyzer/filter/catalogue.hpp"

namespace bustap {

/// A word of a filter, in each way that it can be read. What it is compared with decides.
struct Literal {
    explicit Literal(std::string_view word, bool quoted = false);

    std::string text;  ///< in lower case
    std::optional<double> number;
    std::optional<Bytes> bytes;
    std::optional<Address> address;
};

enum class Relation : std::uint8_t {
    exists,
    is_set,
    equal,
    less,
    less_or_equal,
    greater,
    greater_or_equal,
    contains,
    between
};

/// One question about one record.
struct Predicate {
    /// Whether the answer comes from the description alone, and so is the same for every repeat of a frame.
    bool asks_about_content() const;

    /// The first is for a predicate that asks about the content, and the second for any other.
    bool holds(const Record& record, const Description& description) const;
    bool holds(const Record& record, Dissector& dissector) const;

    std::optional<Key> key;
    std::string field;             ///< if there is no key
    Depth depth = Depth::summary;  ///< that the field needs
    Relation relation = Relation::is_set;
    std::vector<Literal> operands;  ///< two for `between`
};

}  // namespace bustap
