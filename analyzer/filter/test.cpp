#include "analyzer/filter/test.hpp"

#include <algorithm>
#include <cmath>

#include "analyzer/wording.hpp"
#include "base/text.hpp"
#include "decoders/profile/layout.hpp"

namespace bustap {
namespace {

/// Nothing if the two cannot be compared.
std::optional<std::partial_ordering> compare(const Value& value, const Literal& literal) {
    if (const auto* text = std::get_if<std::string_view>(&value)) return to_lower(*text) <=> literal.text;
    const auto number = to_number(value);
    if (!number || !literal.number) return std::nullopt;
    // 25.1 must equal the float that is nearest to it.
    const bool as_float = std::holds_alternative<float>(value) && std::abs(*literal.number) < 1e38;
    return *number <=> (as_float ? static_cast<float>(*literal.number) : *literal.number);
}

bool relates(const Value& value, const Test& test) {
    if (value == Value()) return false;
    if (test.relation == Relation::exists) return true;
    if (test.relation == Relation::is_set) return value != Value(false);
    if (test.relation == Relation::contains) {
        std::string text;
        append_exact(text, value);
        return contains(to_lower(text), test.operands.front().text);
    }
    const std::partial_ordering order =
        compare(value, test.operands.front()).value_or(std::partial_ordering::unordered);
    switch (test.relation) {
        case Relation::equal: return std::is_eq(order);
        case Relation::less: return std::is_lt(order);
        case Relation::less_or_equal: return std::is_lteq(order);
        case Relation::greater: return std::is_gt(order);
        case Relation::greater_or_equal: return std::is_gteq(order);
        default:
            return std::is_gteq(order) &&
                   std::is_lteq(
                       compare(value, test.operands.back()).value_or(std::partial_ordering::unordered));
    }
}

bool holds_for_field(const Test& test, const Description& description) {
    const bool by_meaning = test.relation == Relation::equal || test.relation == Relation::contains;
    return std::ranges::any_of(description.fields(), [&](const Field& field) {
        const bool is_meant =
            field.name == test.field || (field.spec != nullptr && field.spec->label_as_name == test.field);
        return is_meant && (test.operands.empty() || relates(field.value, test) ||
                            (by_meaning && !field.text.empty() && relates(field.text, test)));
    });
}

bool holds_for_bytes(const Test& test, ByteSpan raw) {
    if (test.operands.empty()) return !raw.empty();
    const std::optional<Bytes>& wanted = test.operands.front().bytes;
    return wanted && (test.relation == Relation::contains ? contains(as_text(raw), as_text(*wanted))
                                                          : std::ranges::equal(raw, *wanted));
}

bool holds_for_address(const Test& test, Address address) {
    if (test.relation == Relation::equal) return test.operands.front().address == address;
    return address.is_wide() && test.relation != Relation::contains ? test.operands.empty()
           : test.relation == Relation::contains                    ? relates(address.text(), test)
                                                 : relates(integer(address.number()), test);
}

bool holds_for_problems(const Test& test, Problems problems) {
    bool holds = false;
    for (const Problem problem : problems) holds = holds || relates(to_string(problem), test);
    return holds;
}

Value or_nothing(const std::optional<Duration>& time) {
    return time ? Value(to_milliseconds(*time)) : Value();
}

Value only_if(bool applies, const Value& value) {
    return applies ? value : Value();
}

Value value_of(Key key, const Record& record, Bus& bus) {
    const CaptureInfo& capture = bus.capture();
    const bool is_frame = record.kind == Kind::frame;
    const Profile* const profile = record.context.binding.profile;
    switch (key) {
        case Key::n: return integer(record.n);
        case Key::kind: return record.kind_name();
        case Key::protocol: return capture.protocol != nullptr ? Value(capture.protocol->name) : Value();
        case Key::time: return only_if(capture.is_timed(), to_seconds(record.time.time_since_epoch()));
        case Key::length: return only_if(!record.is_event(), integer(record.raw().size()));
        case Key::can_id:
            return only_if(is_frame && record.frame.can,
                           integer(record.frame.can.value_or(CanHeader{}).id()));
        case Key::check: return only_if(is_frame, to_string(record.frame.check));
        case Key::dir:
            return only_if(is_frame && record.frame.direction != Direction::unknown,
                           to_string(record.frame.direction));
        case Key::device: return profile != nullptr ? Value(profile->name) : Value();
        case Key::command: return only_if(record.command.has_value(), integer(record.command.value_or(0)));
        case Key::name: return bus.describe(record).name;
        case Key::effect: return only_if(is_frame, to_string(bus.describe(record).effect));
        case Key::write: return bus.describe(record).effect != Effect::read;
        case Key::assumed: return bus.describe(record).assumed;
        case Key::request: return only_if(record.request != 0, integer(record.request));
        case Key::latency_ms: return or_nothing(record.latency());
        case Key::gap_ms: return or_nothing(record.idle_before());
        default: return {};
    }
}

}  // namespace

Literal::Literal(std::string_view word, bool quoted) : text(to_lower(word)), address(Address::parse(word)) {
    if (const auto whole = parse_unsigned(word)) number = static_cast<double>(*whole);
    if (!number) number = parse_number<double>(word);
    if (!quoted && (text == "true" || text == "false")) number = text == "true" ? 1 : 0;

    std::string digits = text.starts_with("0x") ? text.substr(2) : text;
    std::erase_if(digits, [](char letter) { return letter == ':' || letter == '-' || letter == '.'; });
    bytes = parse_hex(digits);
    if (quoted && !bytes) bytes.emplace(word.begin(), word.end());
}

bool Test::holds(const Record& record, Bus& bus) const {
    if (!key) return holds_for_field(*this, bus.describe(record, Depth::fields));
    if (key == Key::raw) return holds_for_bytes(*this, record.raw());
    if (key == Key::address) {
        if (!record.address) return false;
        // A device that is polled by its short address can be asked for by its long one.
        const Address main = bus.interpreter().decoder().main_address(*record.address);
        return holds_for_address(*this, *record.address) ||
               (relation == Relation::equal && holds_for_address(*this, main));
    }
    const Profile* const profile = record.context.binding.profile;
    if (key == Key::device && profile != nullptr && relates(profile->short_name, *this)) return true;
    if (key == Key::problem) return holds_for_problems(*this, bus.describe(record).problems);
    if (key != Key::summary) return relates(value_of(*key, record, bus), *this);
    std::string summary;
    append_summary(summary, record, bus.describe(record));
    return relates(summary, *this);
}

}  // namespace bustap
