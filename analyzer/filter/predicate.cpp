#include "analyzer/filter/predicate.hpp"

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

bool relates(const Value& value, const Predicate& predicate) {
    if (value == Value()) return false;
    if (predicate.relation == Relation::exists) return true;
    if (predicate.relation == Relation::is_set) return value != Value(false);
    if (predicate.relation == Relation::contains) {
        std::string text;
        append_exact(text, value);
        return contains(to_lower(text), predicate.operands.front().text);
    }
    const std::partial_ordering order =
        compare(value, predicate.operands.front()).value_or(std::partial_ordering::unordered);
    switch (predicate.relation) {
        case Relation::equal: return std::is_eq(order);
        case Relation::less: return std::is_lt(order);
        case Relation::less_or_equal: return std::is_lteq(order);
        case Relation::greater: return std::is_gt(order);
        case Relation::greater_or_equal: return std::is_gteq(order);
        default:
            return std::is_gteq(order) &&
                   std::is_lteq(
                       compare(value, predicate.operands.back()).value_or(std::partial_ordering::unordered));
    }
}

bool holds_for_field(const Predicate& predicate, const Description& description) {
    const bool by_meaning = predicate.relation == Relation::equal || predicate.relation == Relation::contains;
    return std::ranges::any_of(description.fields(), [&](const Field& field) {
        const bool is_meant = field.name == predicate.field ||
                              (field.spec != nullptr && field.spec->label_as_name == predicate.field);
        return is_meant && (predicate.operands.empty() || relates(field.value, predicate) ||
                            (by_meaning && !field.text.empty() && relates(field.text, predicate)));
    });
}

bool holds_for_bytes(const Predicate& predicate, ByteSpan raw) {
    if (predicate.operands.empty()) return !raw.empty();
    const std::optional<Bytes>& wanted = predicate.operands.front().bytes;
    return wanted && (predicate.relation == Relation::contains ? contains(as_text(raw), as_text(*wanted))
                                                               : std::ranges::equal(raw, *wanted));
}

bool holds_for_address(const Predicate& predicate, Address address) {
    if (predicate.relation == Relation::equal) return predicate.operands.front().address == address;
    return address.is_wide() && predicate.relation != Relation::contains ? predicate.operands.empty()
           : predicate.relation == Relation::contains                    ? relates(address.text(), predicate)
                                                      : relates(integer(address.number()), predicate);
}

bool holds_for_problems(const Predicate& predicate, Problems problems) {
    bool holds = false;
    for (const Problem problem : problems) holds = holds || relates(to_string(problem), predicate);
    return holds;
}

Value or_nothing(const std::optional<Duration>& time) {
    return time ? Value(to_milliseconds(*time)) : Value();
}

Value only_if(bool applies, const Value& value) {
    return applies ? value : Value();
}

Value value_of(Key key, const Record& record, Dissector& dissector) {
    const Channel& channel = dissector.channel_of(record);
    const bool is_frame = record.kind == Kind::frame;
    const Profile* const profile = record.context.binding.profile;
    switch (key) {
        case Key::n: return integer(record.n);
        case Key::kind: return record.kind_name();
        case Key::protocol: return channel.protocol != nullptr ? Value(channel.protocol->name) : Value();
        case Key::channel: return only_if(!channel.name.empty(), std::string_view(channel.name));
        case Key::framing:
            return is_frame && channel.framing != nullptr ? Value(channel.framing->name) : Value();
        case Key::notes: return only_if(!record.notes.empty(), record.notes);
        case Key::time: return only_if(channel.is_timed(), to_seconds(record.time.time_since_epoch()));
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

bool Predicate::asks_about_content() const {
    return !key || key == Key::name || key == Key::effect || key == Key::write || key == Key::assumed ||
           key == Key::problem;
}

bool Predicate::holds(const Record& record, const Description& description) const {
    if (!key) return holds_for_field(*this, description);
    switch (*key) {
        case Key::name: return relates(description.name, *this);
        case Key::effect:
            return relates(only_if(record.kind == Kind::frame, to_string(description.effect)), *this);
        case Key::write: return relates(description.effect != Effect::read, *this);
        case Key::assumed: return relates(description.assumed, *this);
        default: return holds_for_problems(*this, description.problems);
    }
}

bool Predicate::holds(const Record& record, Dissector& dissector) const {
    if (key == Key::raw) return holds_for_bytes(*this, record.raw());
    if (key == Key::address) {
        if (!record.address) return false;
        // A device that is polled by its short address can be asked for by its long one.
        const Address main = dissector.interpreter(record.channel).main_address(*record.address);
        return holds_for_address(*this, *record.address) ||
               (relation == Relation::equal && holds_for_address(*this, main));
    }
    const Profile* const profile = record.context.binding.profile;
    if (key == Key::device && profile != nullptr && relates(profile->short_name, *this)) return true;

    if (key && key != Key::summary) return relates(value_of(*key, record, dissector), *this);
    std::string summary;
    append_summary(summary, record, dissector.describe(record));
    return relates(summary, *this);
}

}  // namespace bustap
