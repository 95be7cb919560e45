#include "decoders/profile/node.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap {

template <typename Kind>
const Kind& Node::expect(std::string_view what) const {
    if (!is<Kind>()) throw mistake("expected {} for \"{}\".", what, key_);
    return std::get<Kind>(content_);
}

std::string Node::place() const {
    return fmt::format("{}:{}", *file_, line_);
}

const std::string& Node::text() const {
    return expect<std::string>("text in quotes");
}

bool Node::boolean() const {
    return expect<bool>("true or false");
}

double Node::number() const {
    return is<double>() ? std::get<double>(content_) : static_cast<double>(expect<std::int64_t>("a number"));
}

std::int64_t Node::integer(std::int64_t least, std::int64_t most) const {
    const std::int64_t value = expect<std::int64_t>("a whole number");
    if (value < least || value > most)
        throw mistake("expected {} to {} for \"{}\", not {}.", least, most, key_, value);
    return value;
}

std::size_t Node::one_of(std::span<const std::string_view> words) const {
    const auto found = std::ranges::find(words, text());
    if (found == words.end())
        throw mistake("unknown {} \"{}\". Expected one of: {}.", key_, text(), join(words));
    return static_cast<std::size_t>(found - words.begin());
}

std::uint64_t Node::key_number(std::uint64_t most) const {
    const auto value = parse_unsigned(key_);
    if (!value || *value > most)
        throw mistake("expected a number from 0 to {} in place of \"{}\".", most, key_);
    return *value;
}

std::span<const Node> Node::entries() const {
    expect<Table>("a table");
    return children_;
}

std::span<const Node> Node::elements() const {
    return is<List>() ? std::span(children_) : std::span(this, 1);
}

const Node* Node::find(std::string_view key) const {
    const std::span<const Node> all = entries();
    const auto found = std::ranges::find(all, key, &Node::key_);
    return found == all.end() ? nullptr : &*found;
}

const Node& Node::get(std::string_view key) const {
    const Node* const entry = find(key);
    if (entry == nullptr) throw mistake("expected the key \"{}\" in this table.", key);
    return *entry;
}

void Node::allow_keys(std::span<const std::string_view> keys) const {
    for (const Node& entry : entries()) {
        if (std::ranges::find(keys, entry.key_) != keys.end()) continue;
        throw entry.mistake("unknown key \"{}\". {}", entry.key_, suggest(entry.key_, keys));
    }
}

std::string suggest(std::string_view word, std::span<const std::string_view> candidates) {
    const std::string_view close = nearest(word, candidates);
    if (!close.empty()) return fmt::format("Did you mean \"{}\"?", close);
    if (candidates.empty()) return "There are none here.";
    constexpr std::size_t most_listed = 32;
    return fmt::format("Expected one of: {}{}",
                       join(candidates.first(std::min(candidates.size(), most_listed))),
                       candidates.size() > most_listed ? ", ..." : ".");
}

const Node* Layers::find(std::string_view key) const {
    for (const Node* const table : tables_) {
        if (const Node* const entry = table->find(key)) return entry;
    }
    return nullptr;
}

Layers Layers::under(std::string_view key) const {
    Layers inner;
    for (const Node* const table : tables_) inner.add_below(table->find(key));
    return inner;
}

std::vector<const Node*> Layers::entries() const {
    std::vector<const Node*> all;
    for (auto table = tables_.rbegin(); table != tables_.rend(); ++table) {
        for (const Node& entry : (*table)->entries()) all.push_back(&entry);
    }
    return all;
}

}  // namespace bustap
