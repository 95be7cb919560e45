#include "analyzer/statistics/values.hpp"

#include <algorithm>

#include "analyzer/statistics/line_statistics.hpp"

namespace bustap {
namespace {

void assign_if_changed(std::string& kept, std::string_view text) {
    if (kept != text) kept = text;
}

}  // namespace

std::string TrackedValue::reading() const {
    std::string words;
    append_brief_reading(words,
                         {.value = value, .unit = unit, .text = text, .length = length, .in_hex = in_hex});
    return words;
}

void Values::add(const Record& record) {
    if (!record.is_intact_frame() || !record.address) return;
    const Description& description = dissector_.describe(record);
    // The reply to a write only repeats it.
    if (record.is_response() && record.request != 0 && description.effect != Effect::read) return;
    for (const Field& field : description.fields()) {
        TrackedValue* const tracked = field.role == Role::value ? find_or_add(record, field) : nullptr;
        if (tracked == nullptr) continue;
        const auto* const words = std::get_if<std::string_view>(&field.value);
        const Value value = words != nullptr ? Value() : field.value;
        const std::string_view text = words != nullptr ? *words : field.text;
        tracked->just_changed = ++tracked->updates > 1 && (value != tracked->value || text != tracked->text);
        if (tracked->just_changed) {
            ++tracked->changes;
            tracked->last_change = record.time;
        }
        tracked->value = value;
        tracked->assumed = field.assumed;
        tracked->last_record = record.n;
        assign_if_changed(tracked->text, text);
        assign_if_changed(tracked->unit, field.unit);
        assign_if_changed(tracked->label, field.label);
        if (const auto number = to_number(value))
            tracked->trend.add(position_of(record, dissector_.channel_of(record)), *number);
    }
}

TrackedValue* Values::find_or_add(const Record& record, const Field& field) {
    const std::tuple key(record.channel, record.address.value_or(Address()), record.is_request());
    if (const auto device = index_.find(key); device != index_.end()) {
        if (const auto known = device->second.find(field.name); known != device->second.end())
            return known->second;
    }
    if (values_.size() == limit) {
        ++untracked_;
        return nullptr;
    }
    TrackedValue& added = values_.emplace_back(TrackedValue{.channel = record.channel,
                                                            .address = std::get<Address>(key),
                                                            .written = record.is_request(),
                                                            .name = std::string(field.name),
                                                            .in_hex = field.in_hex,
                                                            .length = field.length});
    return index_[key][added.name] = &added;
}

std::vector<const TrackedValue*> Values::all() const {
    std::vector<const TrackedValue*> list(values_.size());
    std::ranges::transform(values_, list.begin(), [](const TrackedValue& value) { return &value; });
    std::ranges::stable_sort(
        list, {}, [](const TrackedValue* value) { return std::pair(value->channel, value->address); });
    return list;
}

}  // namespace bustap
