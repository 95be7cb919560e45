#include "decoders/profile/compiler.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "decoders/profile/field_compiler.hpp"
#include "decoders/protocol.hpp"

namespace bustap {
namespace {

void number(std::string& text, std::int64_t round, std::string_view separator) {
    const std::size_t slot = text.find("{}");
    if (slot == std::string::npos) {
        text.append(separator).append(std::to_string(round));
    } else {
        text.replace(slot, 2, std::to_string(round));
    }
}

void number(FieldSpec& field, std::int64_t round) {
    number(field.name, round, "_");
    number(field.label, round, " ");
    for (FieldSpec& part : field.parts) number(part, round);
}

/// "coil_current" for "Coil current", and "setpoint" for "Set-point".
std::string name_for(std::string_view label) {
    std::string name = to_lower(label);
    std::ranges::replace(name, ' ', '_');
    std::erase_if(name, [](char letter) { return !is_word_character(letter); });
    return name;
}

void check_room_behind(const Layout& layout, const Node& item) {
    const auto* const last = layout.empty() ? nullptr : std::get_if<FieldSpec>(&layout.back());
    if (last == nullptr || last->size > 0 || !last->size_from.empty() ||
        last->type == FieldType::counted_text)
        return;
    throw item.mistake(
        "\"{}\" takes all the bytes that are left, so no field can follow it. Expected a size for it.",
        last->name);
}

std::int64_t integer_or(const Node& table, std::string_view key, std::int64_t otherwise, std::int64_t most) {
    const Node* const entry = table.find(key);
    return entry != nullptr ? entry->integer(0, most) : otherwise;
}

std::vector<std::string_view> views(const std::set<std::string>& names) {
    return {names.begin(), names.end()};
}

}  // namespace

Compiler::Compiler(Profile& profile, const Protocol& protocol, const Profile* standard)
    : profile_(profile),
      protocol_(protocol),
      standard_(standard != nullptr ? *standard : profile),
      scope_(profile, standard_),
      table_(scope_.files().under(protocol.name)) {}

bool Compiler::applies() const {
    return table_.tables().size() > (&standard_ == &profile_ ? 0 : 1);
}

std::unique_ptr<ProtocolProfile> Compiler::compile() {
    set_default_order(WireOrder::abcd);
    std::unique_ptr<ProtocolProfile> section = protocol_.compile(*this);
    read_match_rules(*section);
    check_unused_fields();
    for (const Node* const reference : units_from_elsewhere_) {
        if (!defined_.contains(reference->text())) {
            throw reference->mistake("there is no field \"{}\" to take the unit from. {}", reference->text(),
                                     suggest(reference->text(), views(defined_)));
        }
        profile_.remembered_units.insert(reference->text());
        profile_.has_facts = true;
    }
    return section;
}

const Layers& Compiler::table(std::initializer_list<std::string_view> keys) const {
    std::vector<std::string_view> allowed(keys);
    allowed.insert(allowed.end(), {"match", "order"});
    for (const Node* const table : table_.tables()) table->allow_keys(allowed);
    return table_;
}

void Compiler::set_default_order(WireOrder order) {
    const Node* const own = table_.find("order");
    order_ = own != nullptr ? compile_order(*own) : order;
    standard_order_ = order;
}

Layout Compiler::layout(const Node& list, std::optional<std::int64_t> number) {
    Layout layout;
    add_steps(list, {.round = number}, layout);
    finish_layout();
    return layout;
}

Layout Compiler::named_field(const Node& definition) {
    Layers keys = scope_.field(definition.key(), definition);
    if (keys.empty()) keys.add_below(&definition);
    Layout layout;
    add_field(keys, definition.key(), {}, layout);
    finish_layout();
    return layout;
}

Layout Compiler::standard_layout(std::string_view name) {
    return layout(standard_.source.get("layouts").get(name));
}

std::map<std::int64_t, Layout> Compiler::standard_cases(std::string_view name) {
    std::map<std::int64_t, Layout> cases;
    for (const Node& entry : standard_.source.get("cases").get(name).entries())
        cases[static_cast<std::int64_t>(entry.key_number(0xFF))] = layout(entry);
    return cases;
}

std::shared_ptr<const Names> Compiler::standard_names(std::string_view kind, std::string_view name) {
    return scope_.names(kind, scope_.files().under(kind).under(name));
}

void Compiler::finish_layout() {
    for (const Node* const reference : std::exchange(units_wanted_, {})) {
        if (!in_layout_.contains(reference->text())) units_from_elsewhere_.push_back(reference);
    }
    in_layout_.clear();
}

void Compiler::add_steps(const Node& list, Surroundings around, Layout& layout) {
    if (++around.depth > deepest_nesting) {
        throw list.mistake("expected at most {} levels of layouts. Does one contain itself?",
                           deepest_nesting);
    }
    for (const Node& item : list.elements()) {
        if (++steps_ > most_fields)
            throw item.mistake("expected at most {} fields in a profile.", most_fields);
        add_step(item, around, layout);
    }
}

void Compiler::add_step(const Node& item, const Surroundings& around, Layout& layout) {
    if (item.is<std::string>()) {
        if (const Node* const named = scope_.layout(item.text(), item))
            return add_steps(*named, around, layout);
    } else if (!item.is<Node::Table>()) {
        throw item.mistake(
            R"(expected a field such as {{ name = "flow", type = "f32" }}, or the name of one.)");
    } else if (item.find("repeat") != nullptr) {
        layout.emplace_back(repeat(item, around));
        return;
    } else if (item.find("select") != nullptr || item.find("by_length") != nullptr) {
        layout.emplace_back(branch(item, around));
        return;
    }

    check_room_behind(layout, item);
    Layers keys;
    if (item.is<Node::Table>()) keys.add_below(&item);
    const Node* const used = item.is<Node::Table>() ? item.find("use") : &item;
    if (used != nullptr) {
        const Layers named = scope_.field(used->text(), *used);
        if (named.empty()) throw scope_.unknown("field or layout", {"fields", "layouts"}, *used);
        for (const Node* const table : named.tables()) keys.add_below(table);
    }
    keys.add_below(around.defaults);
    add_field(keys, used != nullptr ? used->text() : "", around, layout);
}

void Compiler::add_field(const Layers& keys, const std::string& name, const Surroundings& around,
                         Layout& layout) {
    const WireOrder order = scope_.is_standard(*keys.tables().back()) ? standard_order_ : order_;
    FieldSpec field = compile_field(keys, name, order, scope_);
    if (field.mask != 0) throw keys.top().mistake("\"mask\" is for the parts of a field only.");
    if (!field.size_from.empty()) field.size_from = earlier_field(*keys.find("size_from"));
    if (const auto source = in_layout_.find(field.unit_from); source != in_layout_.end()) {
        field.unit_from = source->second;
    } else if (!field.unit_from.empty()) {
        units_wanted_.push_back(keys.find("unit_from"));
    }

    const FieldSpec written = {.name = field.name, .parts = field.parts};
    if (around.round) number(field, *around.round);
    const auto declare = [&](const FieldSpec& as_written, FieldSpec& as_compiled) {
        if (as_compiled.role == Role::value && as_compiled.device_specific) {
            as_compiled.label_as_name = name_for(as_compiled.label);
            profile_.field_labels.try_emplace(as_compiled.label_as_name, as_compiled.label);
        }
        in_layout_[as_written.name] = as_compiled.name;
        defined_.insert(as_compiled.name);
        profile_.field_labels.try_emplace(as_compiled.name, as_compiled.label);
        if (as_compiled.identifies) identifying_.insert(as_compiled.name);
        profile_.has_facts = profile_.has_facts || (as_compiled.identifies && as_compiled.device_specific);
    };
    declare(written, field);
    for (std::size_t i = 0; i < field.parts.size(); ++i) declare(written.parts[i], field.parts[i]);

    layout.emplace_back(std::move(field));
}

std::string Compiler::earlier_field(const Node& reference) const {
    const auto found = in_layout_.find(reference.text());
    if (found != in_layout_.end()) return found->second;
    throw reference.mistake("expected the name of an earlier field in this list for \"{}\", not \"{}\".",
                            reference.key(), reference.text());
}

Branch Compiler::branch(const Node& item, Surroundings around) {
    Branch branch;
    const Node* const selector = item.find("select");
    if (selector != nullptr) {
        item.allow_keys({"select", "cases", "otherwise"});
        branch.selector = earlier_field(*selector);
        if (const Node* const otherwise = item.find("otherwise")) {
            add_steps(*otherwise, around, branch.otherwise);
        } else {
            branch.otherwise.emplace_back(FieldSpec{.name = "data", .label = "Data", .role = Role::headline});
        }
    } else {
        item.allow_keys({"by_length"});
    }
    const Node& reference = item.get(selector != nullptr ? "cases" : "by_length");
    const Layers cases = scope_.table("cases", reference);
    if (cases.empty()) throw scope_.unknown("table of cases", {"cases"}, reference);
    around.defaults = cases.find("defaults");
    for (const Node* const entry : cases.entries()) {
        if (entry->key() == "defaults") continue;
        Layout& layout = branch.cases[static_cast<std::int64_t>(entry->key_number(0xFFFF'FFFF))] = {};
        add_steps(*entry, around, layout);
    }
    if (branch.cases.empty()) throw reference.mistake("expected at least one case.");
    return branch;
}

Repeat Compiler::repeat(const Node& item, Surroundings around) {
    item.allow_keys({"repeat", "least", "most", "first", "numbered"});
    const bool numbered = item.find("numbered") == nullptr || item.get("numbered").boolean();
    const std::int64_t most = item.get("most").integer(1, 255);
    const std::int64_t first = integer_or(item, "first", 1, 0xFFFF);
    Repeat repeat{.least = static_cast<std::size_t>(integer_or(item, "least", 0, most)),
                  .most = static_cast<std::size_t>(most)};
    for (std::int64_t round = first; round < first + (numbered ? most : 1); ++round) {
        if (numbered) around.round = round;
        add_steps(item.get("repeat"), around, repeat.rounds.emplace_back());
    }
    repeat.round_size = std::max<std::size_t>(1, fixed_size(repeat.rounds.front()));
    return repeat;
}

void Compiler::read_match_rules(ProtocolProfile& section) const {
    const Node* const own = profile_.source.find(protocol_.name);
    const Node* const rules = own != nullptr ? own->find("match") : nullptr;
    if (rules == nullptr) return;
    for (const Node& table : rules->elements()) {
        MatchRule& rule = section.match.emplace_back();
        for (const Node& entry : table.entries()) {
            if (entry.key() == "assumed") {
                rule.assumed = entry.boolean();
            } else if (identifying_.contains(entry.key())) {
                rule.values[entry.key()] =
                    entry.is<std::string>() ? entry.text() : std::to_string(entry.integer(0, 0xFFFF'FFFF));
            } else {
                throw entry.mistake("a device does not identify itself by \"{}\". {}", entry.key(),
                                    suggest(entry.key(), views(identifying_)));
            }
        }
        if (rule.values.empty())
            throw table.mistake("expected at least one field and its value in a match rule.");
    }
}

/// A mistake in a field that nothing uses yet is still a mistake.
void Compiler::check_unused_fields() {
    const Node* const fields = profile_.source.find("fields");
    if (fields == nullptr || profile_.built_in) return;
    for (const Node& definition : fields->entries()) {
        const Layers keys = scope_.field(definition.key(), definition);
        if (!keys.empty()) compile_field(keys, definition.key(), order_, scope_);
    }
}

}  // namespace bustap
