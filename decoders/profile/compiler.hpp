#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "decoders/profile/scope.hpp"

namespace bustap {

/// Compiles what a profile says about one protocol. The protocol walks its own table and asks for the
/// layouts. Everything throws Failure on a mistake in the profile.
class Compiler {
public:
    static constexpr std::size_t most_fields = 50'000;
    static constexpr std::size_t deepest_nesting = 16;

    /// `standard` is null while the standard profiles themselves are compiled.
    Compiler(Profile& profile, const Protocol& protocol, const Profile* standard);

    /// Whether the profile, or one that it extends, has a table for the protocol.
    bool applies() const;

    std::unique_ptr<ProtocolProfile> compile();

    /// The protocol's table in each file. It may hold these keys beside "match" and "order".
    const Layers& table(std::initializer_list<std::string_view> keys) const;

    /// The order of numbers whose field names none, unless the table says otherwise.
    void set_default_order(WireOrder order);

    /// A field, a name, a group, or a list of those.
    /// With a number, its fields' names end in that, or have it in the place of {}.
    Layout layout(const Node& list, std::optional<std::int64_t> number = std::nullopt);

    /// The field under [fields] that has this entry.
    Layout named_field(const Node& definition);

    /// The standard profile's [layouts] entry.
    Layout standard_layout(std::string_view name);

    /// The standard profile's [cases] entry.
    std::map<std::int64_t, Layout> standard_cases(std::string_view name);

    /// The standard profile's table of "choices" or "bits", with what the device adds to it.
    std::shared_ptr<const Names> standard_names(std::string_view kind, std::string_view name);

    Scope& scope() { return scope_; }
    const Protocol& protocol() const { return protocol_; }

private:
    /// What holds inside a repeated group or a case.
    struct Surroundings {
        std::optional<std::int64_t> round;
        const Node* defaults = nullptr;
        std::size_t depth = 0;
    };

    void add_steps(const Node& list, Surroundings around, Layout& layout);
    void add_step(const Node& item, const Surroundings& around, Layout& layout);
    void add_field(const Layers& keys, const std::string& name, const Surroundings& around, Layout& layout);
    Branch branch(const Node& item, Surroundings around);
    Repeat repeat(const Node& item, Surroundings around);
    std::string earlier_field(const Node& reference) const;
    void finish_layout();
    void read_match_rules(ProtocolProfile& section) const;
    void check_unused_fields();

    Profile& profile_;
    const Protocol& protocol_;
    const Profile& standard_;
    Scope scope_;
    Layers table_;
    WireOrder order_ = WireOrder::abcd;
    /// A device's order does not apply to the standard's fields.
    WireOrder standard_order_ = WireOrder::abcd;
    std::size_t steps_ = 0;
    std::map<std::string, std::string> in_layout_;  ///< names as written, to names as compiled
    std::vector<const Node*> units_wanted_;         ///< by this layout, and not defined before their use
    std::vector<const Node*> units_from_elsewhere_;
    std::set<std::string> defined_;
    std::set<std::string> identifying_;
};

}  // namespace bustap
