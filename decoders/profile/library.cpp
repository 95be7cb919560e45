#include "decoders/profile/library.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "decoders/profile/compiler.hpp"
#include "decoders/protocol.hpp"

namespace bustap {
namespace {

constexpr std::int64_t format_version = 1;

void read_heading(Profile& profile) {
    const Node& heading = profile.source.get("profile");
    if (const Node* const format = heading.find("format");
        format != nullptr && format->integer(1, 1000) > format_version) {
        throw format->mistake("this profile is written for a later bustap. Install a newer one.");
    }
    heading.allow_keys({"format", "name", "title", "short", "extends", "base"});
    const Node& name = heading.get("name");
    profile.name = name.text();
    if (profile.name.empty() || profile.name.find_first_of("= ,") != std::string::npos) {
        throw name.mistake("expected a name without blanks, commas or =, such as \"acme-fm100\".");
    }
    const auto text_or = [&](std::string_view key, const std::string& otherwise) {
        const Node* const entry = heading.find(key);
        return entry != nullptr ? entry->text() : otherwise;
    };
    profile.title = text_or("title", profile.name);
    profile.short_name = text_or("short", profile.name);
    if (const Node* const base = heading.find("base"); base != nullptr && base->boolean())
        profile.kind = Profile::Kind::base;
    if (find_protocol(profile.name) == nullptr) return;
    if (!profile.built_in)
        throw name.mistake("\"{}\" is a protocol. Expected the name of a device.", profile.name);
    profile.kind = Profile::Kind::standard;
}

void check_tables(const Node& source) {
    std::vector<std::string_view> tables{"profile", "fields", "layouts", "choices",
                                         "bits",    "cases",  "samples"};
    for (const Protocol* const protocol : protocols()) tables.push_back(protocol->name);
    source.allow_keys(tables);
}

/// A field without a type adjusts one that the profile inherits.
void check_adjustments(const Profile& profile, const Library& library) {
    const Node* const fields = profile.source.find("fields");
    if (fields == nullptr) return;
    for (const Node& field : fields->entries()) {
        const auto defines = [&](const auto& section) {
            return !Scope(profile, *library.find(section.first->name)).field(field.key(), field).empty();
        };
        if (field.find("type") == nullptr && std::ranges::none_of(profile.sections, defines)) {
            throw field.mistake(
                "expected a type for \"{}\", since there is no standard or inherited field of that name.",
                field.key());
        }
    }
}

}  // namespace

Library::Library() {
    std::vector<File> files;
    for (const EmbeddedFile& file : builtin_profiles())
        files.push_back({std::string(file.name), std::string(file.text)});
    load(files);
}

std::vector<const Profile*> Library::load(const std::vector<File>& files) {
    const bool built_in = profiles_.empty();
    std::vector<Profile*> waiting;
    for (const File& file : files) {
        Profile& profile = profiles_.emplace_back();
        profile.built_in = built_in;
        profile.source = Node::parse(file.text, file.name);
        check_tables(profile.source);
        read_heading(profile);
        waiting.push_back(&profile);
    }
    std::vector<const Profile*> loaded(waiting.begin(), waiting.end());
    std::stable_partition(waiting.begin(), waiting.end(),
                          [](const Profile* p) { return p->kind == Profile::Kind::standard; });
    while (!waiting.empty()) compile(*waiting.front(), waiting);
    return loaded;
}

void Library::compile(Profile& profile, std::vector<Profile*>& waiting) {
    std::erase(waiting, &profile);
    if (const Node* const extends = profile.source.get("profile").find("extends")) {
        for (const Node& name : extends->elements()) inherit(profile, name, waiting);
    }
    for (const Protocol* const protocol : protocols()) {
        Compiler compiler(profile, *protocol,
                          profile.kind == Profile::Kind::standard ? &profile : find(protocol->name));
        if (compiler.applies()) profile.sections.emplace_back(protocol, compiler.compile());
    }
    if (profile.sections.empty() && profile.kind == Profile::Kind::device) {
        throw profile.source.mistake("expected a table for at least one protocol, such as [{}].",
                                     protocols().front()->name);
    }
    check_adjustments(profile, *this);
    publish(profile);
}

void Library::inherit(Profile& profile, const Node& name, std::vector<Profile*>& waiting) {
    const auto uncompiled = std::ranges::find(waiting, name.text(), &Profile::name);
    if (uncompiled != waiting.end()) compile(**uncompiled, waiting);
    const Profile* const base = find(name.text());
    if (base == nullptr || base->kind == Profile::Kind::standard) {
        throw name.mistake("there is no device profile \"{}\" to extend. bustap --list-profiles names them.",
                           name.text());
    }
    std::vector line{base};
    line.insert(line.end(), base->ancestors.begin(), base->ancestors.end());
    for (const Profile* const ancestor : line) {
        std::erase(profile.ancestors, ancestor);
        profile.ancestors.push_back(ancestor);
    }
}

void Library::publish(const Profile& profile) {
    const Profile* const replaced = std::exchange(by_name_[profile.name], &profile);
    for (auto& [protocol, list] : devices_) std::erase(list, replaced);
    if (profile.kind != Profile::Kind::device) return;
    for (const auto& [protocol, section] : profile.sections) {
        devices_[protocol].insert(devices_[protocol].begin(), &profile);
    }
}

const Profile* Library::find(std::string_view name) const {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? nullptr : found->second;
}

std::vector<const Profile*> Library::all() const {
    std::vector<const Profile*> list;
    list.reserve(by_name_.size());
    for (const auto& [name, profile] : by_name_) list.push_back(profile);
    return list;
}

std::span<const Profile* const> Library::devices(const Protocol& protocol) const {
    const auto found = devices_.find(&protocol);
    return found == devices_.end() ? std::span<const Profile* const>() : found->second;
}

}  // namespace bustap
