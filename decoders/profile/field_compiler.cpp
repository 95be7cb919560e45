#include "decoders/profile/field_compiler.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "base/text.hpp"
#include "decoders/protocol.hpp"

namespace bustap {
namespace {

constexpr std::int64_t largest_field = 4096;
constexpr std::int64_t largest_mask = std::numeric_limits<std::int64_t>::max();

struct TypeName {
    std::string_view name;
    FieldType type;
    std::size_t size;
};

constexpr std::array<TypeName, 20> types{{
    {"u8", FieldType::unsigned_integer, 1},
    {"u16", FieldType::unsigned_integer, 2},
    {"u24", FieldType::unsigned_integer, 3},
    {"u32", FieldType::unsigned_integer, 4},
    {"u64", FieldType::unsigned_integer, 8},
    {"i8", FieldType::signed_integer, 1},
    {"i16", FieldType::signed_integer, 2},
    {"i24", FieldType::signed_integer, 3},
    {"i32", FieldType::signed_integer, 4},
    {"i64", FieldType::signed_integer, 8},
    {"f32", FieldType::real, 4},
    {"f64", FieldType::real, 8},
    {"bool", FieldType::boolean, 1},
    {"packed_ascii", FieldType::packed_ascii, 0},
    {"text", FieldType::text, 0},
    {"counted_text", FieldType::counted_text, 0},
    {"bytes", FieldType::bytes, 0},
    {"date", FieldType::date, 3},
    {"time", FieldType::time, 4},
    {"version", FieldType::version, 0},
}};

void check_keys(const Layers& keys) {
    std::vector<std::string_view> allowed{
        "name",    "use",   "label",    "type",      "size",       "at_most",  "size_from", "order",
        "pattern", "scale", "offset",   "unit",      "unit_from",  "units",    "choices",   "bits",
        "parts",   "mask",  "min",      "max",       "size_unit",  "destroys", "limits_in", "fault",
        "show",    "hex",   "optional", "read_only", "identifies", "serial",   "unwritable"};
    for (const Protocol* const protocol : protocols()) allowed.push_back(protocol->name);
    for (const Node* const table : keys.tables()) table->allow_keys(allowed);
}

bool is_integer(const FieldSpec& spec) {
    return spec.type == FieldType::unsigned_integer || spec.type == FieldType::signed_integer;
}

class FieldCompiler {
public:
    FieldCompiler(const Layers& keys, Scope& scope) : keys_(keys), scope_(scope) {}

    FieldSpec compile(const std::string& name, WireOrder order) {
        check_keys(keys_);
        read_name(name);
        read_type();
        read_size();
        spec_.order = keys_.find("order") != nullptr ? compile_order(*keys_.find("order")) : order;
        read_meaning();
        read_limits();
        read_display();
        read_parts();
        return std::move(spec_);
    }

private:
    std::string text(std::string_view key) const {
        const Node* const entry = keys_.find(key);
        return entry != nullptr ? entry->text() : "";
    }

    std::span<const Node> elements(std::string_view key) const {
        const Node* const entry = keys_.find(key);
        return entry != nullptr ? entry->elements() : std::span<const Node>();
    }

    /// A table that is written in place is for this field alone, so it must fit.
    void check_room(std::string_view key, const Names* names, std::int64_t most) const {
        if (names == nullptr || keys_.find(key)->is<std::string>() || spec_.size == 0 ||
            names->highest() <= most)
            return;
        throw keys_.find(key)->mistake("expected {} up to {} for this type, not {}.", key, most,
                                       names->highest());
    }

    bool flag(std::string_view key) const {
        const Node* const entry = keys_.find(key);
        return entry != nullptr && entry->boolean();
    }

    /// The entry, if the field's type can have it.
    const Node* only_if(bool fitting, std::string_view key, std::string_view types_in_words) const {
        const Node* const entry = keys_.find(key);
        if (entry != nullptr && !fitting) throw entry->mistake("\"{}\" is for {} only.", key, types_in_words);
        return entry;
    }

    void read_name(const std::string& name) {
        spec_.name = keys_.find("name") != nullptr ? text("name") : name;
        const bool well_formed =
            spec_.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_{}") == std::string::npos;
        if (spec_.name.empty() || !well_formed || spec_.name[0] < 'a') {
            throw keys_.top().mistake(
                "expected a field name of small letters, digits and _, such as name = \"flow_rate\".");
        }
        spec_.label = keys_.find("label") != nullptr ? text("label") : label_for(spec_.name);
        spec_.device_specific = std::ranges::any_of(
            keys_.tables(), [&](const Node* table) { return !scope_.is_standard(*table); });
    }

    void read_type() {
        if (const Node* const mask = keys_.find("mask")) {
            spec_.mask = static_cast<std::uint64_t>(mask->integer(1, largest_mask));
            spec_.type = text("type") == "bool" ? FieldType::boolean : FieldType::unsigned_integer;
            return;
        }
        std::array<std::string_view, types.size()> names{};
        std::ranges::transform(types, names.begin(), &TypeName::name);
        const Node* const type = keys_.find("type");
        if (type == nullptr)
            throw keys_.top().mistake("expected a type for \"{}\", one of: {}.", spec_.name, join(names));
        const TypeName& found = types.at(type->one_of(names));
        spec_.type = found.type;
        spec_.size = found.size;
    }

    void read_size() {
        const bool sized = spec_.type == FieldType::packed_ascii || spec_.type == FieldType::text ||
                           spec_.type == FieldType::bytes;
        constexpr std::string_view sized_types = "text, packed_ascii and bytes";
        const Node* const at_most = only_if(sized, "at_most", sized_types);
        const Node* const size =
            at_most != nullptr ? at_most
                               : only_if(sized || spec_.type == FieldType::version, "size", sized_types);
        if (size != nullptr) spec_.size = static_cast<std::size_t>(size->integer(1, largest_field));
        spec_.may_be_shorter = at_most != nullptr;
        if (only_if(sized, "size_from", sized_types) != nullptr) spec_.size_from = text("size_from");
        if (const Node* const unit = keys_.find("size_unit"))
            spec_.size_unit = static_cast<std::size_t>(unit->integer(1, 8));
        if (size != nullptr && spec_.type == FieldType::packed_ascii && spec_.size % 3 != 0) {
            throw size->mistake(
                "expected a multiple of 3: the size is in bytes, and three hold four characters.");
        }
        if (spec_.type == FieldType::version) read_pattern();
    }

    void read_pattern() {
        spec_.pattern = text("pattern");
        const auto parts = split(spec_.pattern, ".");
        const auto known = [](std::string_view part) {
            return part == "A" || part == "0" || part == "00" || part == "000";
        };
        if (spec_.size == 0) spec_.size = parts.size();
        if (parts.empty() || !std::ranges::all_of(parts, known) || join(parts, ".") != spec_.pattern ||
            spec_.size % parts.size() != 0 || spec_.size > 4 * parts.size()) {
            throw keys_.top().mistake(
                "expected a pattern such as \"A.00.00\" (a letter and two numbers), and a size that its "
                "parts divide.");
        }
    }

    void read_meaning() {
        const bool numeric = is_integer(spec_) || spec_.type == FieldType::real;
        if (const Node* const scale = only_if(numeric, "scale", "numbers")) spec_.scale = scale->number();
        if (const Node* const offset = only_if(numeric, "offset", "numbers")) spec_.offset = offset->number();
        if (spec_.scale == 0) throw keys_.find("scale")->mistake("expected a scale other than 0.");
        spec_.unit = text("unit");
        spec_.unit_from = text("unit_from");
        if (const Node* const units = keys_.find("units")) spec_.units = scope_.names("choices", *units);
        if (const Node* const choices = only_if(numeric, "choices", "numbers"))
            spec_.choices = scope_.names("choices", *choices);
        if (const Node* const bits = only_if(is_integer(spec_), "bits", "integers"))
            spec_.bits = scope_.names("bits", *bits);
        check_room("bits", spec_.bits.get(), static_cast<std::int64_t>(8 * spec_.size) - 1);
        if (is_integer(spec_) && spec_.size < 8)
            check_room("choices", spec_.choices.get(), (std::int64_t{1} << (8 * spec_.size)) - 1);
        if (const Node* const fault =
                only_if(is_integer(spec_) || spec_.type == FieldType::boolean, "fault", "integers")) {
            const std::int64_t mask = fault->is<bool>() ? -static_cast<std::int64_t>(fault->boolean())
                                                        : fault->integer(0, largest_mask);
            spec_.fault_mask = static_cast<std::uint64_t>(mask);
        }
    }

    void read_limits() {
        if (const Node* const min = keys_.find("min")) spec_.min = min->number();
        if (const Node* const max = keys_.find("max")) spec_.max = max->number();
        if (spec_.min && spec_.max && *spec_.min > *spec_.max)
            throw keys_.find("max")->mistake("expected max to be at least min.");
        for (const Node& unit : elements("limits_in")) spec_.limits_in.push_back(unit.text());
        for (const Node& choice : elements("unwritable"))
            spec_.unwritable.push_back(choice.integer(0, 0xFFFF'FFFF));
        spec_.read_only = flag("read_only");
        spec_.destroys = flag("destroys");
    }

    void read_display() {
        constexpr std::array<std::string_view, 3> places{"detail", "headline", "value"};
        if (const Node* const show = keys_.find("show")) {
            spec_.role = std::array{Role::detail, Role::headline, Role::value}.at(show->one_of(places));
        }
        spec_.in_hex = keys_.find("hex") != nullptr ? flag("hex") : spec_.bits != nullptr;
        spec_.optional = flag("optional");
        spec_.identifies = flag("identifies");
        spec_.is_serial = flag("serial");
    }

    void read_parts() {
        const Node* const parts = only_if(is_integer(spec_) && spec_.mask == 0, "parts", "integers");
        if (parts == nullptr) return;
        for (const Node& part : parts->elements()) {
            part.get("mask");
            Layers keys;
            keys.add_below(&part);
            FieldSpec& compiled = spec_.parts.emplace_back(compile_field(keys, "", spec_.order, scope_));
            if (part.find("show") == nullptr) compiled.role = spec_.role;
        }
        spec_.role = Role::detail;
    }

    const Layers& keys_;
    Scope& scope_;
    FieldSpec spec_;
};

}  // namespace

FieldSpec compile_field(const Layers& keys, const std::string& name, WireOrder order, Scope& scope) {
    return FieldCompiler(keys, scope).compile(name, order);
}

WireOrder compile_order(const Node& word) {
    constexpr std::array<std::string_view, 6> words{"ABCD", "DCBA", "CDAB", "BADC", "big", "little"};
    return static_cast<WireOrder>(word.one_of(words) % 4);
}

}  // namespace bustap
