#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/failure.hpp"

namespace bustap {

/// A value in a profile file. It knows its place, so that every mistake can name its file and line.
/// The accessors throw Failure if it is not what they expect.
class Node {
public:
    struct Table {};
    struct List {};
    using Content = std::variant<Table, List, std::string, std::int64_t, double, bool>;

    /// Parses TOML.
    static Node parse(std::string_view text, const std::string& file);

    /// Its key in the table that holds it; an element of a list has the list's key.
    const std::string& key() const { return key_; }
    const std::string& file() const { return *file_; }
    bool is_from_file_of(const Node& other) const { return file_ == other.file_; }
    std::string place() const;

    template <typename Kind>
    bool is() const {
        return std::holds_alternative<Kind>(content_);
    }

    const std::string& text() const;
    bool boolean() const;
    double number() const;
    std::int64_t integer(std::int64_t least, std::int64_t most) const;

    /// The position of the text among `words`.
    std::size_t one_of(std::span<const std::string_view> words) const;

    /// The key as a number, in decimal or after 0x.
    std::uint64_t key_number(std::uint64_t most) const;

    /// A table's entries, in the order of their lines.
    std::span<const Node> entries() const;

    /// A list's elements; anything else counts as a list of one.
    std::span<const Node> elements() const;

    /// A table's entry, or null.
    const Node* find(std::string_view key) const;
    const Node& get(std::string_view key) const;

    void allow_keys(std::span<const std::string_view> keys) const;
    void allow_keys(std::initializer_list<std::string_view> keys) const { allow_keys(std::span(keys)); }

    template <typename... Args>
    Failure mistake(fmt::format_string<Args...> format, Args&&... args) const {
        return Failure("{}: {}", place(), fmt::format(format, std::forward<Args>(args)...));
    }

private:
    friend class NodeBuilder;

    template <typename Kind>
    const Kind& expect(std::string_view what) const;

    std::string key_;
    Content content_;
    std::vector<Node> children_;
    std::shared_ptr<const std::string> file_;
    std::uint32_t line_ = 1;
};

/// "Did you mean x?" if one of the candidates is close, or else a list of them.
std::string suggest(std::string_view word, std::span<const std::string_view> candidates);

/// Tables that lie over each other: a key in an upper one hides the same key below.
class Layers {
public:
    void add_below(const Node* table) {
        if (table != nullptr) tables_.push_back(table);
    }

    const Node* find(std::string_view key) const;

    /// The tables under this key in each layer.
    Layers under(std::string_view key) const;

    /// The entries of all layers, the lowest layer's first.
    std::vector<const Node*> entries() const;

    std::span<const Node* const> tables() const { return tables_; }
    bool empty() const { return tables_.empty(); }
    const Node& top() const { return *tables_.front(); }

private:
    std::vector<const Node*> tables_;
};

}  // namespace bustap
