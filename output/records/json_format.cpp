#include "output/records/json_format.hpp"

#include "analyzer/wording.hpp"
#include "base/text.hpp"
#include "decoders/profile/layout.hpp"

namespace bustap {
namespace {

void write_field(JsonWriter& json, const Field& field) {
    json.key(field.name).open('{').key("value").value(field.value);
    if (!field.unit.empty()) json.key("unit").text(field.unit);
    if (!field.text.empty()) json.key("text").text(field.text);
    if (field.spec != nullptr && field.spec->device_specific) json.key("label").text(field.label);
    if (field.assumed) json.key("assumed").value(true);
    if (field.out_of_range) json.key("out_of_range").value(true);
    json.close('}');
}

void write_subject(JsonWriter& json, const Record& record, const Description& description) {
    if (record.kind == Kind::frame) {
        if (record.frame.can) json.key("can_id").number(record.frame.can->id());
        json.key("check").plain_text(to_string(record.frame.check));
        if (record.frame.direction != Direction::unknown)
            json.key("dir").plain_text(to_string(record.frame.direction));
    }
    Address::Digits digits{};
    if (record.address) json.key("address").plain_text(record.address->spell(digits));
    if (const Profile* const profile = record.context.binding.profile) json.key("device").text(profile->name);
    if (record.command) json.key("command").number(*record.command);
    if (!description.name.empty() && record.kind != Kind::noise) json.key("name").text(description.name);
    if (description.effect != Effect::read) json.key("effect").text(to_string(description.effect));
    if (description.assumed) json.key("assumed").value(true);
}

}  // namespace

void JsonFormat::append(std::string& out, const Record& record, Dissector& dissector,
                        Timestamp /*previous*/) {
    const Channel& channel = dissector.channel_of(record);
    const WordedFrame& wording = cache_.of(record, [&](const Record& frame, WordedFrame& fresh) {
        fresh.clear();
        word(frame, dissector.describe(frame, Depth::fields), fresh);
        return fresh.is_worth_keeping();
    });
    json_.open('{').key("n").number(record.n);
    json_.key("kind").plain_text(record.kind_name());
    if (dissector.capture().has_several_channels) json_.key("channel").text(channel.name);
    json_.key("protocol").value(channel.protocol != nullptr ? Value(channel.protocol->name) : Value());
    if (channel.framing != nullptr && record.kind == Kind::frame)
        json_.key("framing").plain_text(channel.framing->name);
    if (channel.is_timed()) {
        json_.key("time").seconds(record.time.time_since_epoch());
    } else {
        json_.key("time").null();
    }
    if (!wording.subject.empty()) json_.verbatim(wording.subject);
    if (!record.notes.empty()) {
        json_.key("notes").open('[');
        for (const std::string_view note : split(record.notes, "\n")) json_.text(note);
        json_.close(']');
    }
    if (record.request != 0) json_.key("request").number(record.request);
    if (const auto latency = record.latency()) json_.key("latency_ms").milliseconds(*latency);
    if (const auto idle = record.idle_before()) json_.key("gap_ms").milliseconds(*idle);
    ((out += json_.take()) += ',').append(wording.content) += "}\n";
}

void JsonFormat::word(const Record& record, const Description& description, WordedFrame& wording) {
    if (!record.is_event()) json_.key("raw").hex(record.raw());
    write_subject(json_, record, description);
    wording.subject += json_.take();

    json_.key("problems").open('[');
    for (const Problem problem : description.problems) json_.plain_text(to_string(problem));
    json_.close(']');
    summary_.clear();
    append_summary(summary_, record, description);
    if (!summary_.empty()) json_.key("summary").text(summary_);
    json_.key("fields").open('{');
    for (const Field& field : description.fields()) write_field(json_, field);
    json_.close('}');
    wording.content += json_.take();
}

}  // namespace bustap
