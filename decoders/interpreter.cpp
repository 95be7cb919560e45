#include "decoders/interpreter.hpp"

#include <algorithm>
#include <functional>

#include "decoders/profile/layout.hpp"
#include "decoders/profile/quantities.hpp"

namespace bustap {
namespace {

bool holds(const MatchRule& rule, const Device& device) {
    return std::ranges::all_of(rule.values, [&](const auto& wanted) {
        const auto fact = std::ranges::find(device.facts, wanted.first, &Fact::name);
        return fact != device.facts.end() && fact->value == wanted.second;
    });
}

Binding match(const Library& library, const Protocol& protocol, const Device& device) {
    for (const Profile* const profile : library.devices(protocol)) {
        for (const MatchRule& rule : profile->section(protocol)->match) {
            if (holds(rule, device)) return {.profile = profile, .assumed = rule.assumed, .identified = true};
        }
    }
    return {.identified = device.binding.identified};
}

/// Turns the fields' places in a payload into places in the whole frame.
void place_in_frame(std::span<Field> fields, const Payload& payload) {
    for (Field& field : fields) {
        const bool is_placed = field.length > 0 && field.offset >= payload.unplaced;
        field.offset = is_placed ? payload.offset + payload.stride * (field.offset - payload.unplaced) : 0;
        field.length = is_placed ? payload.stride * field.length : 0;
    }
}

}  // namespace

Interpreter::Interpreter(const Protocol& protocol, const Framing* framing, const Library& library)
    : protocol_(protocol),
      framing_(framing),
      library_(library),
      standard_(*library.find(protocol.name)->section(protocol)),
      decoder_(protocol.make_decoder(*this)) {}

Envelope Interpreter::envelope(const Frame& frame, const Frame* request) {
    if (request == nullptr) return decoder_->envelope(open(frame, payload_).frame, nullptr);
    const Frame asked = open(*request, other_payload_).frame;
    return decoder_->envelope(open(frame, payload_).frame, &asked);
}

bool Interpreter::answers(const Frame& reply, const Frame& request) {
    return decoder_->answers(open(reply, payload_).frame, open(request, other_payload_).frame);
}

bool Interpreter::retries(const Frame& request, const Frame& previous, bool previous_failed) {
    return decoder_->retries(open(request, payload_).frame, open(previous, other_payload_).frame,
                             previous_failed);
}

Interpreter::Reading Interpreter::observe(const Frame& frame, const Frame* request,
                                          std::optional<Address> address) {
    memo_.clear();
    const Payload payload = open(frame, payload_);
    const Frame asked = request != nullptr ? open(*request, other_payload_).frame : Frame{};
    const Observation observation =
        decoder_->observe(payload.frame, request != nullptr ? &asked : nullptr, memo_);
    Reading reading{context_of(address), observation.topic};
    if (address && (observation.may_tell_facts || payload.has_next) && frame.is_intact()) {
        if (const auto topic = learn_facts(frame, reading.context, *address)) {
            const Binding before = reading.context.binding;
            reading = {context_of(address), observation.topic.value_or(*topic)};
            // The profile that the facts have chosen may have better words for them.
            if (reading.context.binding != before) {
                learn_facts(frame, reading.context, *address);
                reading.context = context_of(address);
            }
        }
    }
    if (address && reading.topic) *reading.topic = *reading.topic << 41U | address->key();
    return reading;
}

std::optional<std::uint64_t> Interpreter::learn_facts(const Frame& frame, const Context& context,
                                                      Address address) {
    scratch_.clear();
    describe(frame, context, scratch_);
    std::optional<std::uint64_t> topic;
    for (const Field& field : scratch_.fields()) {
        const Profile* const profile = context.binding.profile;
        const bool is_unit = profile != nullptr && profile->remembered_units.contains(field.name);
        const bool identifies = field.spec != nullptr && field.spec->identifies;
        Device* const device = is_unit || identifies ? devices_.at(decoder_->main_address(address)) : nullptr;
        if (device == nullptr) continue;
        if (!topic) topic = std::hash<std::string_view>{}(field.name);
        if (is_unit) device->learn_unit(field.name, unit_named_by(field));
        if (identifies) {
            device->learn(field);
            device->binding = match(library_, protocol_, *device);
        }
    }
    return topic;
}

Context Interpreter::context_of(std::optional<Address> address) const {
    if (!address) return {.memo = memo_};
    const Address main = decoder_->main_address(*address);
    const Device* const device = devices_.find(main);
    return {binding(main, device), device != nullptr ? as_bytes(device->units) : ByteSpan(), memo_};
}

Binding Interpreter::binding(Address address) const {
    return context_of(address).binding;
}

Binding Interpreter::binding(Address address, const Device* device) const {
    const Profile* const assigned =
        devices_.assigned(address, device != nullptr ? device->other_address : std::nullopt);
    if (assigned != nullptr && assigned->section(protocol_) != nullptr)
        return {.profile = assigned, .identified = true};
    return device != nullptr && device->binding.identified ? device->binding : decoder_->implied_by(address);
}

void Interpreter::describe(const Frame& frame, const Context& context, Description& out) {
    const Profile* const profile = context.binding.profile;
    if (profile != nullptr) {
        out.device =
            context.binding.assumed ? out.texts.format("{}?", profile->short_name) : profile->short_name;
    }
    if (framing_ != nullptr && framing_->describe_start != nullptr) framing_->describe_start(frame, out);
    describe_payloads(frame, context, out);
    if (framing_ != nullptr && framing_->describe_end != nullptr) framing_->describe_end(frame, out);
    settle_units(out, as_text(context.units));
    if (frame.direction == Direction::request && out.effect != Effect::read) check_limits(out);
    if (!context.binding.assumed && !out.assumed) return;
    for (Field& field : out.fields()) {
        field.assumed = field.spec != nullptr && field.spec->device_specific;
        out.assumed = out.assumed || field.assumed;
    }
}

void Interpreter::describe_payloads(const Frame& frame, Context context, Description& out) {
    std::string_view first_name;
    Effect effect = Effect::read;
    for (std::size_t index = 0;; ++index) {
        const Payload payload = open(frame, payload_, index);
        const std::size_t first_field = out.fields().size();
        decoder_->describe(payload.frame, context, out);
        if (out.depth != Depth::summary) place_in_frame(out.fields().subspan(first_field), payload);
        if (index == 0 && !payload.has_next) return;

        if (index == 0) first_name = out.name;
        effect = std::max(effect, out.effect);
        context.memo = {};  // it was written for the first
        if (payload.has_next) continue;
        out.name = out.texts.format("{} and {} more", first_name, index);
        out.effect = effect;
        return;
    }
}

std::string Interpreter::identity(Address address) const {
    const Address main = decoder_->main_address(address);
    const Device* const device = devices_.find(main);
    std::string words;
    if (device == nullptr) return words;
    for (const Fact& fact : device->facts) {
        if (!fact.reading.empty()) words.append(words.empty() ? "" : ", ").append(fact.reading);
    }
    const std::optional<Address> other = main == address ? device->other_address : main;
    if (other) words.append(words.empty() ? "" : ", ").append("also at ").append(other->text());
    return words;
}

}  // namespace bustap
