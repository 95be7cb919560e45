#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/wording.hpp"
#include "base/text.hpp"
#include "output/json_writer.hpp"
#include "output/reports/report.hpp"

namespace bustap {
namespace {

void write_tally(JsonWriter& json, const Tally& tally, const CommandTally* rhythm) {
    json.key("requests").number(tally.requests);
    json.key("replies").number(tally.replies);
    json.key("unsolicited").number(tally.unsolicited);
    json.key("unanswered").number(tally.unanswered);
    json.key("retries").number(tally.retries);
    json.key("checksum_errors").number(tally.checksum_errors);
    json.key("status_errors").number(tally.status_errors);
    if (!tally.latency.empty()) {
        json.key("latency_ms").open('{').key("min").milliseconds(tally.latency.min());
        json.key("median").milliseconds(tally.latency.median());
        json.key("p99").milliseconds(tally.latency.quantile(0.99));
        json.key("max").milliseconds(tally.latency.max());
        json.close('}');
    }
    if (rhythm != nullptr && !rhythm->period.empty()) {
        json.key("period_ms").milliseconds(rhythm->period.median());
        json.key("jitter_ms").milliseconds(rhythm->period.standard_deviation());
    }
    if (tally.first_seen) {
        json.key("first_seen").seconds(tally.first_seen->time_since_epoch());
        json.key("last_seen").seconds(tally.last_seen.time_since_epoch());
    }
}

void write_device(JsonWriter& json, Address address, const DeviceStatistics& device,
                  const ChannelStatistics& statistics) {
    json.open('{');
    if (!statistics.shown_name().empty()) json.key("channel").text(statistics.shown_name());
    json.key("address").text(address.text());
    const Binding binding = statistics.binding(address);
    if (binding.profile != nullptr) json.key("device").text(binding.profile->name);
    if (binding.assumed) json.key("assumed").value(true);
    if (const std::string identity = statistics.identity(address); !identity.empty())
        json.key("identity").text(identity);
    json.key("state").text(device_state(address, statistics));
    write_tally(json, device.tally, device.main_command());
    json.key("commands").open('[');
    for (const auto& [name, command] : device.commands) {
        json.open('{').key("name").text(name);
        if (command.command) json.key("command").number(*command.command);
        write_tally(json, command, &command);
        json.close('}');
    }
    json.close(']');
    json.close('}');
}

void write_totals(JsonWriter& json, const LineStatistics& line, std::optional<double> load) {
    json.open('{').key("records").number(line.records);
    json.key("frames").number(line.frames);
    json.key("bytes").number(line.bytes);
    json.key("noise_bytes").number(line.noise_bytes);
    json.key("problems").number(line.problems);
    write_tally(json, line.tally, nullptr);
    if (line.start()) json.key("duration").seconds(line.span());
    if (load) json.key("load_percent").value(static_cast<float>(100 * *load));
    json.close('}');
}

void write_channel(JsonWriter& json, const Channel& channel) {
    json.key("protocol").value(channel.protocol != nullptr ? Value(channel.protocol->name) : Value());
    if (channel.line)
        json.key("line").text(channel.parity_unknown ? std::to_string(channel.line->bit_rate)
                                                     : to_string(*channel.line));
    if (channel.parity_unknown) json.key("parity_unknown").value(true);
    if (channel.is_timed()) json.key("resolution_ms").milliseconds(channel.resolution);
    if (channel.framing != nullptr) json.key("framing").text(channel.framing->name);
}

/// What all channels agree on.
Channel common_ground(const Capture& capture) {
    Channel common = capture.channels.front();
    for (const Channel& channel : capture.channels) {
        if (channel.protocol != common.protocol) common.protocol = nullptr;
        if (channel.framing != common.framing) common.framing = nullptr;
        if (channel.line != common.line) common.line.reset();
        common.resolution = std::max(common.resolution, channel.resolution);
    }
    return common;
}

void write_channels(JsonWriter& json, const Statistics& statistics) {
    json.key("channels").open('[');
    for (const ChannelStatistics& bus : statistics.channels()) {
        json.open('{').key("channel").text(bus.channel().name);
        write_channel(json, bus.channel());
        write_totals(json.key("totals"), bus.line, bus.line.load());
        json.close('}');
    }
    json.close(']');
}

void write_records(JsonWriter& json, std::span<const std::uint64_t> records) {
    json.key("records").open('[');
    for (const std::uint64_t record : records) json.number(record);
    json.close(']');
}

void write_finding(JsonWriter& json, const Finding& finding, std::string_view channel) {
    json.open('{').key("code").text(finding.code);
    json.key("severity").text(to_string(finding.severity));
    if (!channel.empty()) json.key("channel").text(channel);
    if (finding.address) json.key("address").text(finding.address->text());
    json.key("text").text(finding.text);
    json.key("advice").text(finding.advice);
    write_records(json, finding.records);
    json.close('}');
}

void write_incident(JsonWriter& json, const ListedIncident& incident, std::string_view channel) {
    json.open('{').key("code").text(incident.code);
    if (!channel.empty()) json.key("channel").text(channel);
    if (incident.address) json.key("address").text(incident.address->text());
    for (const auto& [key, time] : {std::pair("start", incident.start), std::pair("end", incident.end)}) {
        time ? json.key(key).seconds(time->time_since_epoch()) : json.key(key).value(Value());
    }
    json.key("text").text(incident.text);
    write_records(json, incident.records);
    json.close('}');
}

}  // namespace

std::string json_report(const Report& report) {
    const Statistics& statistics = report.statistics;
    const Capture& capture = statistics.capture();
    JsonWriter json;
    json.open('{').key("source").text(printable(capture.source.name));
    write_channel(json, common_ground(statistics.capture()));
    json.key("timing").text(timing_caveat(capture));
    if (!report.filter.empty()) json.key("filter").text(report.filter);
    write_totals(json.key("totals"), statistics.totals(), statistics.load());
    if (capture.has_several_channels) write_channels(json, statistics);
    json.key("devices").open('[');
    for (const ChannelStatistics& bus : statistics.channels()) {
        for (const auto& [address, device] : bus.devices) write_device(json, address, device, bus);
    }
    json.close(']');
    json.key("findings").open('[');
    for (const Finding& finding : report.findings)
        write_finding(json, finding, capture.shown_name(finding.channel));
    json.close(']');
    json.key("incidents").open('[');
    for (const ListedIncident& incident : report.incidents)
        write_incident(json, incident, capture.shown_name(incident.channel));
    json.close(']');
    json.close('}');
    return std::string(json.take()) + '\n';
}

}  // namespace bustap
