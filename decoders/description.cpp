#include "decoders/description.hpp"

#include <algorithm>
#include <utility>

#include "decoders/profile/layout.hpp"

namespace bustap {
namespace {

/// Names differ most at their ends, which often hold a number.
std::size_t hash(std::string_view name) {
    const ByteSpan bytes = as_bytes(name);
    std::size_t sum = bytes.size() + 131 * std::size_t{bytes.front()};
    if (bytes.size() >= 4) {
        const auto end = bytes.last<4>();
        sum += 1000U * end[0] + 100U * end[1] + 10U * end[2] + end[3];
    }
    return sum % Description::name_slots;
}

}  // namespace

void Description::clear() {
    static_cast<FrameSummary&>(*this) = {};
    texts.clear();
    fields_.clear();
    remarks_.clear();
    names_in_use_.reset();
}

void Description::keep_subject_only() {
    static_cast<FrameSummary&>(*this) = {
        .name = name, .device = device, .effect = effect, .assumed = assumed};
    fields_.clear();
    remarks_.clear();
}

Field& Description::add(const Field& field) {
    Field& added = fields_.emplace_back(field);
    std::size_t slot = hash(field.name);
    for (int twin = 2; names_in_use_[slot] && std::ranges::count(fields_, added.name, &Field::name) > 1;
         ++twin) {
        added.name = texts.format("{}_{}", field.name, twin);
        slot = hash(added.name);
    }
    names_in_use_[slot] = true;
    return added;
}

void Description::flag(Problem problem, std::string_view text) {
    problems.add(problem);
    remarks_.push_back({problem, text});
}

void Description::flag_refusal(std::string_view reason, std::string_view verb) {
    if (refusal.empty()) refusal = reason;
    flag(Problem::command_error, texts.format("{}: {}", verb, reason));
}

void Description::flag_fault(std::string_view what) {
    if (fault.empty() || std::exchange(fault_is_vague, false)) fault = what;
    flag(Problem::device_fault, texts.format("device fault: {}", what));
}

void Description::remove_unplaced(std::initializer_list<std::string_view> names) {
    std::erase_if(fields_, [&](const Field& field) {
        return field.length == 0 && field.spec == nullptr &&
               std::ranges::any_of(names,
                                   [&](std::string_view start) { return field.name.starts_with(start); });
    });
}

Field* Description::find(std::string_view field_name) {
    const auto found = std::find_if(fields_.rbegin(), fields_.rend(), [&](const Field& field) {
        return (field.spec != nullptr ? field.spec->name : field.name) == field_name;
    });
    return found == fields_.rend() ? nullptr : &*found;
}

std::optional<std::int64_t> Description::number(std::string_view field_name) {
    const Field* const field = find(field_name);
    const auto* const whole = field != nullptr ? std::get_if<std::int64_t>(&field->value) : nullptr;
    return whole != nullptr ? std::optional(*whole) : std::nullopt;
}

}  // namespace bustap
