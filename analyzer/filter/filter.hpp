#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "analyzer/filter/predicate.hpp"

namespace bustap {

/// A mistake in a filter.
class FilterError : public std::runtime_error {
public:
    FilterError(std::size_t place, const std::string& message) : std::runtime_error(message), column(place) {}

    std::size_t column;  ///< in characters, from 0
};

/// A display filter. It judges an exchange as a whole: a comparison holds if it holds for any of its records.
/// docs/filters.md describes the language.
class Filter {
public:
    static constexpr std::size_t most_predicates = 256;
    static constexpr std::size_t deepest_nesting = 64;

    /// Which of the filter's predicates have held.
    using Answers = std::bitset<most_predicates>;

    /// Throws FilterError.
    Filter(std::string_view text, const Catalogue& catalogue);

    /// Adds the record's answers to those of the rest of its exchange.
    void ask(const Record& record, Dissector& dissector, Answers& answers) const;

    /// The two halves of that. The first describes the record, only as deeply as the filter needs.
    void ask_about_content(const Record& record, Dissector& dissector, Answers& answers) const;
    void ask_about_the_rest(const Record& record, Dissector& dissector, Answers& answers) const;

    bool needs_content() const { return content_depth_.has_value(); }

    bool passes(const Answers& answers) const { return holds(root_, answers); }

    const std::string& text() const { return text_; }

private:
    friend class FilterParser;

    struct Term {
        enum class Op : std::uint8_t { predicate, none_of, all_of, any_of };

        Op op = Op::predicate;
        std::size_t predicate = 0;
        std::vector<Term> terms;
    };

    static bool holds(const Term& term, const Answers& answers);

    std::string text_;
    std::vector<Predicate> predicates_;
    Term root_;
    std::optional<Depth> content_depth_;
};

}  // namespace bustap
