#include "decoders/profile/scope.hpp"

#include <algorithm>
#include <limits>

#include "base/text.hpp"

namespace bustap {
namespace {

const Node* entry_in(const Node& file, std::string_view kind, std::string_view name) {
    const Node* const table = file.find(kind);
    return table != nullptr ? table->find(name) : nullptr;
}

std::int64_t signed_key(const Node& entry) {
    const auto negative =
        entry.key().starts_with('-') ? parse_number<std::int64_t>(entry.key()) : std::nullopt;
    return negative ? *negative
                    : static_cast<std::int64_t>(entry.key_number(std::numeric_limits<std::int64_t>::max()));
}

/// A case is named after its first field.
std::string name_of(const Node& entry) {
    if (entry.is<std::string>() || entry.elements().empty()) return entry.text();
    const Node& field = entry.elements().front();
    if (field.is<std::string>()) return label_for(field.text());
    const Node* const label = field.find("label");
    return label != nullptr ? label->text()
                            : label_for(field.get(field.find("name") != nullptr ? "name" : "use").text());
}

}  // namespace

Scope::Scope(const Profile& profile, const Profile& standard) : standard_(standard.source) {
    files_.add_below(&profile.source);
    for (const Profile* const ancestor : profile.ancestors) files_.add_below(&ancestor->source);
    if (&standard != &profile) files_.add_below(&standard.source);
}

Layers Scope::field(std::string_view name, const Node& reference) const {
    Layers layers;
    bool visible = false;
    for (const Node* const file : files_.tables()) {
        visible = visible || file->is_from_file_of(reference);
        const Node* const entry = entry_in(*file, "fields", name);
        if (entry == nullptr) continue;
        const bool defines = entry->find("type") != nullptr;
        if (!defines || visible) layers.add_below(entry);
        if (defines && visible) return layers;
    }
    return {};
}

const Node* Scope::layout(std::string_view name, const Node& reference) const {
    bool visible = false;
    for (const Node* const file : files_.tables()) {
        visible = visible || file->is_from_file_of(reference);
        const Node* const entry = visible ? entry_in(*file, "layouts", name) : nullptr;
        if (entry != nullptr) return entry;
    }
    return nullptr;
}

Layers Scope::table(std::string_view kind, const Node& reference) const {
    if (reference.is<std::string>()) return files_.under(kind).under(reference.text());
    Layers in_place;
    in_place.add_below(&reference);
    return in_place;
}

std::shared_ptr<const Names> Scope::names(std::string_view kind, const Node& reference) {
    Layers layers = table(kind, reference);
    if (layers.empty() && kind == "choices") layers = table("cases", reference);
    if (layers.empty()) throw unknown(fmt::format("table of {}", kind), {kind}, reference);
    return names(kind, layers);
}

std::shared_ptr<const Names> Scope::names(std::string_view kind, const Layers& layers) {
    std::shared_ptr<const Names>& cached = names_[&layers.top()];
    if (cached) return cached;

    auto names = std::make_shared<Names>();
    names->complete = !is_standard(*layers.tables().back());
    for (const Node* const entry : layers.entries()) {
        if (entry->key() == "defaults") continue;
        names->set(kind == "bits" ? static_cast<std::int64_t>(entry->key_number(63)) : signed_key(*entry),
                   name_of(*entry));
    }
    return cached = std::move(names);
}

Failure Scope::unknown(std::string_view what, std::initializer_list<std::string_view> kinds,
                       const Node& reference) const {
    std::vector<std::string_view> known;
    for (const std::string_view kind : kinds) {
        for (const Node* const entry : files_.under(kind).entries()) known.emplace_back(entry->key());
    }
    std::ranges::reverse(known);
    const std::string_view close = nearest(reference.text(), known);
    return reference.mistake("there is no {} \"{}\". {}", what, reference.text(),
                             close.empty() ? fmt::format("Expected it under [{}].", *kinds.begin())
                                           : fmt::format("Did you mean \"{}\"?", close));
}

std::string label_for(std::string_view name) {
    std::string label(name);
    std::ranges::replace(label, '_', ' ');
    if (!label.empty() && label[0] >= 'a' && label[0] <= 'z')
        label[0] = static_cast<char>(label[0] - 'a' + 'A');
    return label;
}

}  // namespace bustap
