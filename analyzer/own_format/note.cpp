#include "analyzer/own_format/note.hpp"

#include <nlohmann/json.hpp>

#include <array>

#include "base/failure.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array<std::string_view, 3> clock_names{"none", "relative", "calendar"};
constexpr std::array<std::pair<Kind, std::string_view>, 6> event_names{{{Kind::left_out, "left_out"},
                                                                        {Kind::timeout, "no_response"},
                                                                        {Kind::gap, "gap"},
                                                                        {Kind::bus_stopped, "bus_stopped"},
                                                                        {Kind::port_lost, "port_lost"},
                                                                        {Kind::port_back, "port_back"}}};
constexpr std::size_t longest_frame = 1024;

void write_heading(const Heading& heading, Json& json) {
    json["source"] = heading.source;
    json["clock"] = clock_names.at(static_cast<std::size_t>(heading.traits.clock));
    json["resolution_ns"] = heading.traits.resolution.count();
    if (heading.time_shift != Duration{}) json["time_shift_ns"] = heading.time_shift.count();
    if (heading.traits.wire_timing) json["wire_timing"] = true;
    if (heading.traits.relayed) json["relayed"] = true;
    if (heading.traits.line) json["line"] = to_string(*heading.traits.line);
    if (heading.parity_unknown) json["parity_unknown"] = true;
    if (!heading.protocol.empty()) json["protocol"] = heading.protocol;
    if (!heading.framing.empty()) json["framing"] = heading.framing;
    if (heading.traits.medium == Medium::can) json["can"] = true;
    if (heading.traits.can_bit_rate) json["can_bit_rate"] = *heading.traits.can_bit_rate;
    if (heading.is_one_of_several) json["several_channels"] = true;
    if (!heading.devices.empty()) json["devices"] = heading.devices;
    for (const TapWarning& warning : heading.tap_warnings) {
        json["tap_warnings"].push_back(
            {{"text", warning.text}, {"advice", warning.advice}, {"certain", warning.is_certain}});
    }
    for (const KeptFrame& kept : heading.recalled) {
        const Frame frame = kept.frame();
        Json& entry = json["recalled"].emplace_back(
            Json{{"dir", to_string(frame.direction)}, {"raw", to_hex(frame.bytes)}});
        if (frame.can) entry["can_id"] = frame.can->flagged_id;
    }
}

Duration read_duration(const Json& json, const char* key) {
    constexpr Duration longest = std::chrono::hours(24 * 365 * 100);
    return std::clamp(Duration(json.value(key, std::int64_t{0})), Duration{}, longest);
}

Heading read_heading(const Json& json) {
    Heading heading{.source = printable(json.value("source", "")),
                    .time_shift = read_duration(json, "time_shift_ns"),
                    .parity_unknown = json.value("parity_unknown", false),
                    .is_one_of_several = json.value("several_channels", false),
                    .protocol = json.value("protocol", ""),
                    .framing = json.value("framing", ""),
                    .devices = json.value("devices", std::vector<std::string>())};
    heading.traits.medium = json.value("can", false) ? Medium::can : Medium::serial;
    heading.traits.resolution =
        std::min<Duration>(read_duration(json, "resolution_ns"), std::chrono::minutes(1));
    heading.traits.wire_timing = json.value("wire_timing", false);
    heading.traits.relayed = json.value("relayed", false);
    heading.traits.line = parse_line_settings(json.value("line", ""));
    if (const auto rate = json.value("can_bit_rate", std::uint32_t{0}); rate > 0)
        heading.traits.can_bit_rate = rate;
    const auto* const clock = std::ranges::find(clock_names, json.value("clock", ""));
    if (clock != clock_names.end()) heading.traits.clock = static_cast<Clock>(clock - clock_names.begin());
    for (const Json& warning : json.value("tap_warnings", Json::array())) {
        heading.tap_warnings.push_back(
            {warning.value("text", ""), warning.value("advice", ""), warning.value("certain", true)});
    }
    for (const Json& frame : json.value("recalled", Json::array())) {
        const auto bytes = parse_hex(frame.value("raw", ""));
        if (!bytes || bytes->empty() || bytes->size() > longest_frame) continue;
        Frame recalled{.bytes = *bytes, .direction = parse_direction(frame.value("dir", ""))};
        if (heading.traits.medium == Medium::can)
            recalled.can = {frame.value("can_id", std::uint32_t{0}),
                            static_cast<std::uint16_t>(bytes->size())};
        heading.recalled.emplace_back(recalled);
    }
    return heading;
}

Note read_fields(const Json& json) {
    Note note{.channel = printable(json.value("channel", "").substr(0, 100)),
              .text = printable(json.value("text", "").substr(0, 1000))};
    if (json.contains("clock")) note.heading = read_heading(json);
    for (const std::string& code : json.value("problems", std::vector<std::string>())) {
        if (const auto problem = parse_problem(code)) note.next_packet.problems.add(*problem);
    }
    note.next_packet.raw = parse_hex(json.value("raw", "")).value_or(Bytes());
    if (json.contains("connection")) {
        Conversation& conversation =
            note.next_packet.conversation.emplace(Conversation{json.value("connection", std::uint16_t{0})});
        if (json.contains("transaction"))
            conversation.transaction = json.value("transaction", std::uint16_t{0});
    }
    const auto* const event = std::ranges::find(event_names, json.value("event", ""),
                                                [](const auto& entry) { return entry.second; });
    if (event != event_names.end()) note.event = event->first;
    if (json.contains("lost_bytes")) note.lost_bytes = json.value("lost_bytes", std::uint64_t{0});
    return note;
}

}  // namespace

std::string write_note(const Note& note, int format) {
    Json json{{"bustap", format}};
    if (!note.channel.empty()) json["channel"] = note.channel;
    if (note.heading) write_heading(*note.heading, json);
    for (const Problem problem : note.next_packet.problems) json["problems"].push_back(to_string(problem));
    if (!note.next_packet.raw.empty()) json["raw"] = to_hex(note.next_packet.raw);
    if (const auto& conversation = note.next_packet.conversation) {
        json["connection"] = conversation->connection;
        if (conversation->transaction) json["transaction"] = *conversation->transaction;
    }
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
        if (const auto version = parsed.value("bustap", std::int64_t{0}); version > newest_format) {
            throw Failure(
                "this capture is in format {}, and this bustap reads up to format {}. Install a newer one.",
                version, newest_format);
        }
        return read_fields(parsed);
    } catch (const Json::exception&) {
        return std::nullopt;
    }
}

}  // namespace bustap
