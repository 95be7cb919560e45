#include "analyzer/samples.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "analyzer/intake/line_framer.hpp"
#include "analyzer/pairing.hpp"
#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

/// The last reading of every field in a sample, and all its problems.
class Outcome final : public RecordSink {
public:
    struct Reading {
        std::optional<double> number;
        std::string value;
        std::string unit;
        std::string text;
    };

    explicit Outcome(Dissector& dissector) : dissector_(dissector) {}

    void add(const Record& record) override {
        const Description& description = dissector_.describe(record, Depth::fields);
        for (const Remark& remark : description.remarks()) {
            if (remark.problem) problems[*remark.problem] = remark.text;
        }
        if (record.kind == Kind::noise) noise += to_hex(record.raw());
        for (const Field& field : description.fields()) {
            Reading& reading = fields[std::string(field.name)] = {
                to_number(field.value), "", std::string(field.unit), std::string(field.text)};
            append_exact(reading.value, field.value);
        }
    }

    std::map<std::string, Reading> fields;
    std::map<Problem, std::string> problems;
    std::string noise;

private:
    Dissector& dissector_;
};

const Protocol& protocol_of(const Node& sample, const Profile& profile) {
    std::vector<std::string_view> names;
    names.reserve(profile.sections.size());
    for (const auto& section : profile.sections) names.push_back(section.first->name);
    if (names.size() == 1 && sample.find("protocol") == nullptr) return *profile.sections.front().first;
    return *profile.sections.at(sample.get("protocol").one_of(names)).first;
}

void play(const Node& frames, const Channel& channel, SegmentSink& pairing) {
    const bool is_can = channel.protocol->medium == Medium::can;
    LineFramer framer(channel.framing, channel, pairing);
    for (const Node& frame : frames.elements()) {
        Bytes bytes;
        if (is_can) {
            const auto parsed = parse_can_frame(frame.text(), bytes);
            if (!parsed) throw frame.mistake("expected a CAN frame such as \"5FF#4300300D0000B142\".");
            pairing.add({.frame = {.bytes = parsed->data, .can = parsed->header}});
        } else {
            bytes = parse_hex(frame.text()).value_or(Bytes());
            if (bytes.empty())
                throw frame.mistake("expected a frame's bytes in hex, such as \"FF FF 02 80 01 00 83\".");
            framer.add({.bytes = bytes});
            framer.flush();
        }
    }
}

bool holds(const Node& wanted, const Outcome::Reading& reading) {
    if (wanted.is<std::string>()) return wanted.text() == reading.value;
    const double number = wanted.is<bool>() ? static_cast<double>(wanted.boolean()) : wanted.number();
    return reading.number &&
           std::abs(*reading.number - number) <= (wanted.is<double>() ? 1e-6 * std::abs(number) : 0);
}

std::string spelling(const Node& wanted) {
    if (wanted.is<std::string>()) return fmt::format("\"{}\"", wanted.text());
    return wanted.is<bool>() ? fmt::format("{}", wanted.boolean()) : fmt::format("{}", wanted.number());
}

void compare_fields(const Node& table, const Outcome& outcome, std::vector<std::string>& failures) {
    for (const Node& wanted : table.entries()) {
        const auto found = outcome.fields.find(wanted.key());
        if (found == outcome.fields.end()) {
            std::vector<std::string_view> names;
            for (const auto& field : outcome.fields) names.emplace_back(field.first);
            failures.emplace_back(wanted
                                      .mistake("the frames have no field \"{}\". {}", wanted.key(),
                                               suggest(wanted.key(), names))
                                      .what());
            continue;
        }
        const Outcome::Reading& reading = found->second;
        const std::string& words = table.key() == "units" ? reading.unit : reading.text;
        if (table.key() == "values" ? holds(wanted, reading) : wanted.text() == words) continue;
        failures.emplace_back(wanted
                                  .mistake("expected {} for {} under {}, but the frames give \"{}\".",
                                           spelling(wanted), wanted.key(), table.key(),
                                           table.key() == "values" ? reading.value : words)
                                  .what());
    }
}

void compare_problems(const Node& sample, Outcome& outcome, std::vector<std::string>& failures) {
    if (!outcome.noise.empty()) {
        failures.emplace_back(
            sample.get("frames")
                .mistake("these bytes are no frame: {}. Check their checksum and length.", outcome.noise)
                .what());
    }
    if (const Node* const problems = sample.find("problems")) {
        for (const Node& wanted : problems->elements()) {
            if (outcome.problems.erase(static_cast<Problem>(wanted.one_of(problem_codes))) != 0) continue;
            failures.emplace_back(
                wanted.mistake("expected the problem {}, but the frames do not have it.", wanted.text())
                    .what());
        }
    }
    for (const auto& [problem, text] : outcome.problems) {
        failures.emplace_back(
            sample.get("frames")
                .mistake("the frames have the problem {} ({}). Mend them, or list it under problems.",
                         to_string(problem), text)
                .what());
    }
}

void run_sample(const Node& sample, const Profile& profile, const Library& library,
                std::vector<std::string>& failures) {
    sample.allow_keys({"name", "protocol", "frames", "values", "units", "texts", "problems"});
    Capture capture;
    Channel& channel = capture.channels.front();
    channel.protocol = &protocol_of(sample, profile);
    channel.framing = channel.protocol->usual_framing();
    if (profile.kind != Profile::Kind::standard) channel.assignments.push_back({.profile = &profile});
    Dissector dissector(capture, library);
    Outcome outcome(dissector);
    Pairing pairing(dissector, outcome);
    play(sample.get("frames"), channel, pairing);
    compare_problems(sample, outcome, failures);
    for (const std::string_view key : {"values", "units", "texts"}) {
        if (const Node* const table = sample.find(key)) compare_fields(*table, outcome, failures);
    }
}

}  // namespace

SampleResults run_samples(const Profile& profile, const Library& library) {
    SampleResults results;
    const Node* const samples = profile.source.find("samples");
    if (samples == nullptr) return results;
    for (const Node& sample : samples->elements()) {
        ++results.samples;
        run_sample(sample, profile, library, results.failures);
    }
    return results;
}

}  // namespace bustap
