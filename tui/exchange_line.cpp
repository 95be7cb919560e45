#include "tui/exchange_line.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap::tui {

ExchangeLine::ExchangeLine(std::uint64_t head, Analysis& analysis) {
    bool request_matters = false;
    const auto take = [&](const Record& record) {
        const Description& description = analysis.dissector.describe(record);
        if (record.n == head || (record.is_intact_frame() && record.address)) {
            device.clear();
            append_device(device, record, description);
        }
        if (record.n == head) {
            channel = analysis.dissector.capture().shown_name(record.channel);
            command = std::string(description.name) + (description.assumed ? "?" : "");
            effect = description.effect;
            // What a read asks for shows in its reply.
            request_matters = !description.problems.empty() || effect != Effect::read ||
                              std::ranges::count(description.fields(), Role::value, &Field::role) > 0;
        }
        if (const auto time = record.latency())
            latency = duration_text(*time, analysis.dissector.channel_of(record).resolution);
        tone = std::max(tone, tone_of(record, description));
        has_notes = has_notes || !record.notes.empty();
        std::string summary;
        append_summary(summary, record, description);
        return summary;
    };
    const Record request = analysis.history.get(head);
    result = take(request);
    const std::uint64_t outcome = analysis.history.outcome_of(head);
    if (outcome == 0) return;

    const std::string reply = take(analysis.history.get(outcome));
    const bool failed = analysis.history.traits(outcome).has_problem;
    const bool is_only_a_retry = request.problems == Problems{Problem::retry} && effect == Effect::read;
    if (result.empty() || contains(reply, result) || (failed && is_only_a_retry) ||
        (!request_matters && !failed && reply != "ok")) {
        result = reply;
    } else {
        result = failed ? fmt::format("{}; {}", reply, result) : fmt::format("{} → {}", result, reply);
    }
}

bool has_problem(std::uint64_t head, const History& history) {
    const std::uint64_t outcome = history.outcome_of(head);
    return history.traits(head).has_problem || (outcome != 0 && history.traits(outcome).has_problem);
}

}  // namespace bustap::tui
