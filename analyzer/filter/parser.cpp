#include <algorithm>
#include <array>

#include "analyzer/filter/filter.hpp"
#include "analyzer/filter/scanner.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

/// The only words that a key can equal; none if it is not of that kind.
std::vector<std::string_view> words_of(Key key) {
    switch (key) {
        case Key::kind: return {"frame", "noise", "event"};
        case Key::check: return {"ok", "bad", "truncated", "absent"};
        case Key::dir: return {"request", "response", "unsolicited"};
        case Key::effect: return {effect_names.begin(), effect_names.end()};
        case Key::problem: return {problem_codes.begin(), problem_codes.end()};
        default: return {};
    }
}

bool is_numeric(Key key) {
    constexpr std::array numeric{Key::n,       Key::time,    Key::length,     Key::can_id,
                                 Key::command, Key::request, Key::latency_ms, Key::gap_ms};
    return std::ranges::find(numeric, key) != numeric.end();
}

/// What is wrong with comparing the key with the literal, if anything.
std::string objection(Key key, Relation relation, const Literal& literal) {
    const bool orders = relation != Relation::equal && relation != Relation::contains;
    if (key == Key::raw) {
        if (orders) return "bytes can only be compared with ==, != and contains";
        return literal.bytes ? "" : "expected bytes, such as ff:ff:86";
    }
    if (relation == Relation::contains) return "";
    if (key == Key::address && !orders)
        return literal.address ? "" : "expected an address: a number up to 255, or ten hex digits";
    if (is_numeric(key) || key == Key::address) return literal.number ? "" : "expected a number";
    const std::vector<std::string_view> words = words_of(key);
    if (words.empty() || std::ranges::find(words, literal.text) != words.end()) return "";
    return fmt::format("unknown word. {}", suggest(literal.text, words));
}

}  // namespace

class FilterParser {
public:
    using Term = Filter::Term;

    FilterParser(std::string_view text, const Catalogue& catalogue, std::vector<Predicate>& predicates)
        : scanner_(text), catalogue_(catalogue), predicates_(predicates) {}

    Term parse() {
        Term root = any_of(0);
        const Token& next = scanner_.peek();
        if (next.type == Token::Type::end) return root;
        if (next.text == "=") throw scanner_.mistake(next, "write == to compare");
        throw scanner_.mistake(next, next.text == ")" ? "this bracket was never opened"
                                                      : "expected &&, || or a comparison here");
    }

private:
    Term any_of(std::size_t depth) {
        Term term{.op = Term::Op::any_of};
        do term.terms.push_back(all_of(depth));
        while (scanner_.take_if({"||", "or"}));
        return term;
    }

    Term all_of(std::size_t depth) {
        Term term{.op = Term::Op::all_of};
        do term.terms.push_back(single(depth));
        while (scanner_.take_if({"&&", "and"}));
        return term;
    }

    Term single(std::size_t depth) {
        if (depth > Filter::deepest_nesting) {
            throw scanner_.mistake(scanner_.peek(), fmt::format("a filter can nest {} levels deep at most",
                                                                Filter::deepest_nesting));
        }
        if (scanner_.take_if({"!", "not"})) return negation(single(depth + 1));
        if (!scanner_.take_if({"("})) return comparison();
        Term inner = any_of(depth + 1);
        if (!scanner_.take_if({")"})) throw scanner_.mistake(scanner_.peek(), "expected )");
        return inner;
    }

    Term comparison() {
        Predicate predicate = subject();
        if (!predicate.operands.empty()) return leaf(predicate);
        if (scanner_.take_if({"in"})) return membership(predicate);
        if (scanner_.take_if({"!=", "ne"})) {
            // As in Wireshark: it is there, and none of its values is that one.
            predicate.relation = Relation::exists;
            Term both{.op = Term::Op::all_of};
            both.terms.push_back(leaf(predicate));
            both.terms.push_back(negation(compared(predicate, Relation::equal)));
            return both;
        }
        if (scanner_.take_if({"==", "eq"})) return compared(predicate, Relation::equal);
        if (scanner_.take_if({"<", "lt"})) return compared(predicate, Relation::less);
        if (scanner_.take_if({"<=", "le"})) return compared(predicate, Relation::less_or_equal);
        if (scanner_.take_if({">", "gt"})) return compared(predicate, Relation::greater);
        if (scanner_.take_if({">=", "ge"})) return compared(predicate, Relation::greater_or_equal);
        return scanner_.take_if({"contains"}) ? compared(predicate, Relation::contains) : leaf(predicate);
    }

    Predicate subject() {
        const Token name = scanner_.take();
        if (name.type != Token::Type::word)
            throw scanner_.mistake(name, "expected a field name; bustap -G fields lists them");
        if (const auto key = find_key(name.text)) return {.key = key};
        if (parse_problem(name.text))
            return {.key = Key::problem, .relation = Relation::equal, .operands = {Literal(name.text)}};
        if (catalogue_.has_field(name.text))
            return {.field = name.text, .depth = catalogue_.depth_for(name.text)};
        const std::string_view close = catalogue_.nearest_name(name.text);
        throw scanner_.mistake(name, fmt::format("there is no field \"{}\". {}", printable(name.text),
                                                 close.empty() ? "bustap -G fields lists them."
                                                               : fmt::format("Did you mean \"{}\"?", close)));
    }

    Term membership(Predicate predicate) {
        if (!scanner_.take_if({"{"}))
            throw scanner_.mistake(scanner_.peek(), "expected a set, such as {1, 3, 10..20}");
        Term any{.op = Term::Op::any_of};
        do {
            const Token first = scanner_.take();
            predicate.relation = scanner_.take_if({".."}) ? Relation::between : Relation::equal;
            predicate.operands = {operand(first, predicate)};
            if (predicate.relation == Relation::between)
                predicate.operands.push_back(operand(scanner_.take(), predicate));
            any.terms.push_back(leaf(predicate));
            scanner_.take_if({","});
            if (scanner_.peek().type == Token::Type::end)
                throw scanner_.mistake(scanner_.peek(), "expected }");
        } while (!scanner_.take_if({"}"}));
        return any;
    }

    Term compared(Predicate predicate, Relation relation) {
        predicate.relation = relation;
        predicate.operands = {operand(scanner_.take(), predicate)};
        return leaf(predicate);
    }

    Literal operand(const Token& token, const Predicate& predicate) const {
        if (token.type != Token::Type::word && token.type != Token::Type::quoted)
            throw scanner_.mistake(token, "expected a value");
        Literal literal(token.text, token.type == Token::Type::quoted);
        const bool orders = predicate.relation != Relation::equal && predicate.relation != Relation::contains;
        if (!predicate.key && orders && !literal.number && token.type == Token::Type::word) {
            throw scanner_.mistake(token, "expected a number, or text in quotes");
        }
        const std::string reason =
            predicate.key ? objection(*predicate.key, predicate.relation, literal) : "";
        if (!reason.empty()) throw scanner_.mistake(token, reason);
        return literal;
    }

    Term leaf(const Predicate& predicate) {
        if (predicates_.size() == Filter::most_predicates) {
            throw scanner_.mistake(scanner_.peek(), fmt::format("a filter can hold {} comparisons at most",
                                                                Filter::most_predicates));
        }
        predicates_.push_back(predicate);
        return {.predicate = predicates_.size() - 1};
    }

    static Term negation(Term term) {
        Term none{.op = Term::Op::none_of};
        none.terms.push_back(std::move(term));
        return none;
    }

    Scanner scanner_;
    const Catalogue& catalogue_;
    std::vector<Predicate>& predicates_;
};

Filter::Filter(std::string_view text, const Catalogue& catalogue)
    : text_(text), root_(FilterParser(text, catalogue, predicates_).parse()) {
    for (const Predicate& predicate : predicates_) {
        if (predicate.asks_about_content())
            content_depth_ = std::max(content_depth_.value_or(Depth::summary), predicate.depth);
    }
}

}  // namespace bustap
