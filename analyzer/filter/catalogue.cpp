#include "analyzer/filter/catalogue.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "decoders/profile/scope.hpp"
#include "decoders/protocol.hpp"

namespace bustap {
namespace {

struct KeyName {
    std::string_view name;
    Key key;
    std::string_view meaning;
};

constexpr auto keys = std::to_array<KeyName>({
    {"n", Key::n, "The record's number"},
    {"kind", Key::kind, "frame, noise or event"},
    {"channel", Key::channel, "Its bus, such as can0 or 192.0.2.2:502"},
    {"protocol", Key::protocol, "As for -p"},
    {"framing", Key::framing, "Such as rtu, ascii or tcp"},
    {"time", Key::time, "Seconds as in -T json: since 1970, with a date"},
    {"raw", Key::raw, "The bytes"},
    {"length", Key::length, "The number of bytes"},
    {"can_id", Key::can_id, "A CAN frame's identifier"},
    {"check", Key::check, "ok, bad, truncated or absent"},
    {"dir", Key::dir, "request, response or unsolicited"},
    {"address", Key::address, "The slave's address"},
    {"device", Key::device, "Its profile's name, or short name"},
    {"command", Key::command, "The command or function number"},
    {"name", Key::name, "The command's name"},
    {"effect", Key::effect, "read, write or destroy"},
    {"write", Key::write, "It changes the device"},
    {"assumed", Key::assumed, "Its reading is a guess"},
    {"request", Key::request, "The number of its request"},
    {"latency_ms", Key::latency_ms, "The time that the response took"},
    {"gap_ms", Key::gap_ms, "The idle time before the request"},
    {"problem", Key::problem, "It has a problem; or compare it with a code"},
    {"problems", Key::problem, "The same"},
    {"summary", Key::summary, "Its line in the list"},
    {"notes", Key::notes, "What people wrote about it in the pcapng"},
});

/// "holding_N" for "holding_12".
std::string with_numbers_as_n(std::string_view name) {
    std::string general;
    for (const char letter : name) {
        const bool is_digit = letter >= '0' && letter <= '9';
        if (!is_digit || !general.ends_with('N')) general += is_digit ? 'N' : letter;
    }
    return general;
}

}  // namespace

std::optional<Key> find_key(std::string_view name) {
    const auto* const found = std::ranges::find(keys, name, &KeyName::name);
    return found == keys.end() ? std::nullopt : std::optional(found->key);
}

Catalogue::Catalogue(const Library& library) {
    add("lost_bytes", "Lost bytes", "gap");
    for (const Protocol* const protocol : protocols()) {
        for (const std::string_view name : split(protocol->fields)) {
            add(name, label_for(name), protocol->name);
            decoders_own_.emplace(name);
        }
        for (const auto& [name, label] : library.find(protocol->name)->field_labels)
            add(name, label, protocol->name);
    }
    const auto standard = fields_;
    for (const Profile* const profile : library.all()) {
        for (const auto& [name, label] : profile->field_labels) {
            if (!standard.contains(name) && profile->kind == Profile::Kind::device)
                add(name, label, profile->name);
        }
    }
}

void Catalogue::add(std::string_view name, std::string_view label, std::string_view owner) {
    Entry& entry = fields_.try_emplace(std::string(name), Entry{std::string(label), ""}).first->second;
    if (!entry.owners.ends_with(owner)) entry.owners.append(entry.owners.empty() ? "" : " ").append(owner);
}

bool Catalogue::has_field(std::string_view name) const {
    if (fields_.contains(name) || fields_.contains(with_numbers_as_n(name))) return true;
    // The second field of a name in one frame is name_2.
    const std::size_t suffix = name.rfind('_');
    return suffix != std::string_view::npos && parse_number<unsigned>(name.substr(suffix + 1)) &&
           has_field(name.substr(0, suffix));
}

/// A profile's layout is always read whole, since later fields depend on earlier ones.
Depth Catalogue::depth_for(std::string_view name) const {
    return fields_.contains(name) && !decoders_own_.contains(name) ? Depth::summary : Depth::fields;
}

std::string_view Catalogue::nearest_name(std::string_view name) const {
    std::vector<std::string_view> names(keys.size());
    std::ranges::transform(keys, names.begin(), &KeyName::name);
    names.insert(names.end(), problem_codes.begin(), problem_codes.end());
    for (const auto& field : fields_) names.emplace_back(field.first);
    return nearest(name, names);
}

std::string Catalogue::listing() const {
    std::string list;
    const auto add_line = [&](std::string_view name, std::string_view meaning, std::string_view owners) {
        list += fmt::format("{:<31} {:<47} {}\n", name, meaning, owners);
    };
    for (const KeyName& key : keys) add_line(key.name, key.meaning, "record");
    for (const std::string_view code : problem_codes) add_line(code, "It has this problem", "record");
    for (const auto& [name, entry] : fields_) add_line(name, entry.label, entry.owners);
    return list;
}

}  // namespace bustap
