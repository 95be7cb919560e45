#include "analyzer/own_format/note.hpp"

#include <nlohmann/json.hpp>

#include <array>

#include "base/failure.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array<std::string_view, 3> clock_names{"none", "relative", "calendar"};
constexpr std::array<std::pair<Kind, std::string_view>, 5> event_names{{{Kind::left_out, "left_out"},
                                                                        {Kind::timeout, "no_response"},
                                                                        {Kind::gap, "gap"},
                                                                        {Kind::port_lost, "port_lost"},
                                                                        {Kind::port_back, "port_back"}}};
constexpr std::size_t longest_frame = 512;

void write_heading(const Heading& heading, Json& json) {
    json["source"] = heading.source;
    json["clock"] = clock_names.at(static_cast<std::size_t>(heading.clock));
    json["resolution_ns"] = heading.resolution.count();
    if (heading.time_shift != Duration{}) json["time_shift_ns"] = heading.time_shift.count();
    if (heading.wire_timing) json["wire_timing"] = true;
    if (heading.relayed) json["relayed"] = true;
    if (heading.line) json["line"] = to_string(*heading.line);
    if (heading.parity_unknown) json["parity_unknown"] = true;
    if (!heading.protocol.empty()) json["protocol"] = heading.protocol;
    if (!heading.devices.empty()) json["devices"] = heading.devices;
    for (const TapWarning& warning : heading.tap_warnings) {
        json["tap_warnings"].push_back(
            {{"text", warning.text}, {"advice", warning.advice}, {"certain", warning.is_certain}});
    }
    for (const KeptFrame& kept : heading.recalled) {
        json["recalled"].push_back(
            {{"dir", to_string(kept.frame().direction)}, {"raw", to_hex(kept.frame().bytes)}});
    }
}

Duration read_duration(const Json& json, const char* key) {
    constexpr Duration longest = std::chrono::hours(24 * 365 * 100);
    return std::clamp(Duration(json.value(key, std::int64_t{0})), Duration{}, longest);
}

Heading read_heading(const Json& json) {
    Heading heading{
        .source = printable(json.value("source", "")),
        .resolution = std::min<Duration>(read_duration(json, "resolution_ns"), std::chrono::minutes(1)),
        .time_shift = read_duration(json, "time_shift_ns"),
        .wire_timing = json.value("wire_timing", false),
        .relayed = json.value("relayed", false),
        .line = parse_line_settings(json.value("line", "")),
        .parity_unknown = json.value("parity_unknown", false),
        .protocol = json.value("protocol", ""),
        .devices = json.value("devices", std::vector<std::string>())};
    const auto* const clock = std::ranges::find(clock_names, json.value("clock", ""));
    if (clock != clock_names.end()) heading.clock = static_cast<Clock>(clock - clock_names.begin());
    for (const Json& warning : json.value("tap_warnings", Json::array())) {
        heading.tap_warnings.push_back(
            {warning.value("text", ""), warning.value("advice", ""), warning.value("certain", true)});
    }
    for (const Json& frame : json.value("recalled", Json::array())) {
        const auto bytes = parse_hex(frame.value("raw", ""));
        if (!bytes || bytes->empty() || bytes->size() > longest_frame) continue;
        heading.recalled.emplace_back(
            Frame{.bytes = *bytes, .direction = parse_direction(frame.value("dir", ""))});
    }
    return heading;
}

Note read_fields(const Json& json) {
    Note note{.text = printable(json.value("text", "").substr(0, 1000))};
    if (json.contains("clock")) note.heading = read_heading(json);
    for (const std::string& code : json.value("problems", std::vector<std::string>())) {
        if (const auto problem = parse_problem(code)) note.problems.add(*problem);
    }
    const auto* const event = std::ranges::find(event_names, json.value("event", ""),
                                                [](const auto& entry) { return entry.second; });
    if (event != event_names.end()) note.event = event->first;
    if (json.contains("lost_bytes")) note.lost_bytes = json.value("lost_bytes", std::uint64_t{0});
    return note;
}

}  // namespace

std::string write_note(const Note& note) {
    Json json{{"bustap", pcap_format_version}};
    if (note.heading) write_heading(*note.heading, json);
    for (const Problem problem : note.problems) json["problems"].push_back(to_string(problem));
    for (const auto& [kind, name] : event_names) {
        if (note.event == kind) json["event"] = name;
    }
    if (!note.text.empty()) json["text"] = note.text;
    if (note.lost_bytes) json["lost_bytes"] = *note.lost_bytes;
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::optional<Note> read_note(std::string_view json) {
    constexpr int deepest = 8;
    try {
        const Json parsed = Json::parse(
            json, [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) { return depth < deepest; });
        if (!parsed.contains("bustap")) return std::nullopt;
        if (const auto version = parsed.value("bustap", std::int64_t{0}); version > pcap_format_version) {
            throw Failure(
                "this capture is in format {}, and this bustap reads up to format {}. Install a newer one.",
                version, pcap_format_version);
        }
        return read_fields(parsed);
    } catch (const Json::exception&) {
        return std::nullopt;
    }
}

}  // namespace bustap
