// The only file that includes toml++, which is slow to compile.

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "decoders/profile/node.hpp"

namespace bustap {

class NodeBuilder {
public:
    explicit NodeBuilder(const std::string& file) : file_(std::make_shared<const std::string>(file)) {}

    Node build(const toml::node& source, std::string_view key) const {
        Node node;
        node.key_ = printable(key);
        node.file_ = file_;
        node.line_ = std::max<std::uint32_t>(1, source.source().begin.line);
        if (const auto* table = source.as_table()) {
            for (const auto& [name, entry] : *table) node.children_.push_back(build(entry, name.str()));
            std::ranges::stable_sort(node.children_, {}, &Node::line_);
        } else if (const auto* list = source.as_array()) {
            node.content_ = Node::List{};
            for (const toml::node& element : *list) node.children_.push_back(build(element, key));
        } else {
            node.content_ = scalar(source, node);
        }
        return node;
    }

private:
    static Node::Content scalar(const toml::node& source, const Node& node) {
        if (const auto* text = source.as_string()) return printable(text->get());
        if (const auto* whole = source.as_integer()) return whole->get();
        if (const auto* flag = source.as_boolean()) return flag->get();
        const auto* const real = source.as_floating_point();
        if (real != nullptr && std::isfinite(real->get())) return real->get();
        throw node.mistake("expected text, a finite number or a table for \"{}\". Put a date in quotes.",
                           node.key());
    }

    std::shared_ptr<const std::string> file_;
};

namespace {

/// toml++ recurses once for each dot in a key, and sets no limit.
void refuse_deep_keys(std::string_view text, const std::string& file) {
    constexpr std::size_t most_dots = 200;
    std::size_t line = 1;
    std::size_t dots = 0;
    for (const char letter : text) {
        if (letter == '\n') ++line;
        if (letter == '\n') dots = 0;
        if (letter == '.' && ++dots > most_dots) {
            throw Failure("{}:{}: expected at most {} dots on a line. Break it up.", file, line, most_dots);
        }
    }
}

}  // namespace

Node Node::parse(std::string_view text, const std::string& file) {
    refuse_deep_keys(text, file);
    try {
        return NodeBuilder(file).build(toml::parse(text), "");
    } catch (const toml::parse_error& error) {
        throw Failure("{}:{}: this is not valid TOML. {}.{}", file, error.source().begin.line,
                      error.description(),
                      contains(error.description(), "utf-8") ? " Save the file as UTF-8." : "");
    }
}

}  // namespace bustap
