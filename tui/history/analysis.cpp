#include "tui/history/analysis.hpp"

#include <functional>

namespace bustap {
namespace {

constexpr std::size_t most_subjects = 1U << 16U;

template <typename Part>
void mix(std::uint64_t& digest, const Part& part) {
    digest = (digest ^ std::hash<Part>{}(part)) * 0x100'0000'01B3U + 1;
}

}  // namespace

void Analysis::add(const Record& record) {
    const Description& description = dissector.describe(record);
    History::Traits traits;
    traits.has_problem = !description.problems.empty();
    traits.unchanged =
        record.is_intact_frame() && says_nothing_new(record, description) && !traits.has_problem;
    history.add(record, traits);
    statistics.add(record);
    values.add(record);
}

bool Analysis::says_nothing_new(const Record& record, const Description& description) {
    std::uint64_t subject = record.address.value_or(Address()).key();
    mix(subject, description.name);
    mix(subject, record.channel);
    mix(subject, description.subject);
    mix(subject, record.frame.direction);
    // The values and not the bytes, which also hold toggle bits and counters.
    std::uint64_t content = 1;
    mix(content, description.state);
    for (const Field& field : description.fields()) {
        if (field.role >= Role::headline) mix(content, field.value);
    }
    if (last_said_.size() >= most_subjects) last_said_.clear();
    return std::exchange(last_said_[subject], content) == content;
}

}  // namespace bustap
