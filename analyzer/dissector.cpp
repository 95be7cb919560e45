#include "analyzer/dissector.hpp"

#include <algorithm>

#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_context_exchanges = 4096;

std::string_view explain(Problem problem, const Record& record, TextArena& texts) {
    switch (problem) {
        case Problem::no_response:
            return record.attempt > 1 ? texts.format("no response ({} try)", ordinal(record.attempt))
                                      : "no response";
        case Problem::retry: return texts.format("retry ({} try)", ordinal(record.attempt));
        case Problem::unexpected_response:
            return record.request == 0 ? "response without a request" : "the master had gone on";
        case Problem::late_response: return "late response";
        case Problem::echo: return "echo of the request";
        case Problem::gap: return record.is_cut_by_gap() ? "cut by a gap in the capture" : "frames were lost";
        case Problem::line_error: return "parity or framing error";
        case Problem::pause_in_frame: return "too long a pause inside the frame";
        case Problem::short_gap: return "too soon after the frame before";
        case Problem::ambiguous_response: return "may be the late reply to the request before";
        default: return to_string(problem);
    }
}

void describe_event(const Record& record, Description& out) {
    if (record.kind == Kind::left_out) {
        out.name = "Left out";
        out.note("the trigger saved nothing here");
    } else if (record.kind == Kind::bus_stopped) {
        out.name = "Bus stopped";
        out.note(out.texts.keep(record.text));
    } else if (record.kind != Kind::gap) {
        out.name = record.kind == Kind::port_lost ? "Port lost" : "Port back";
        out.note(out.texts.keep(record.text));
    } else if (record.lost_bytes) {
        out.name = "Gap";
        out.note(out.texts.format("{} lost: {}", counted(*record.lost_bytes, "byte"), record.text));
        out.add({.name = "lost_bytes", .label = "Lost bytes", .value = integer(*record.lost_bytes)});
    } else {
        out.name = "Gap";
        out.note(out.texts.format("bytes lost: {}", record.text));
    }
}

}  // namespace

Interpreter& Dissector::update_interpreter(ChannelIndex index) {
    if (index >= decoding_.size()) decoding_.resize(index + 1U);
    const Channel& channel = capture_.channels[index];
    Decoding& decoding = decoding_[index];
    if (!decoding.interpreter)
        decoding.interpreter = std::make_unique<Interpreter>(*channel.protocol, channel.framing, library_);
    while (decoding.assignments_known < channel.assignments.size())
        decoding.interpreter->devices().assign(channel.assignments[decoding.assignments_known++]);
    decoding.revision = capture_.revision;
    return *decoding.interpreter;
}

const Interpreter* Dissector::find_interpreter(ChannelIndex channel) const {
    return channel < decoding_.size() ? decoding_[channel].interpreter.get() : nullptr;
}

std::string Dissector::identity(ChannelIndex channel, Address address) const {
    const Interpreter* const interpreter = find_interpreter(channel);
    return interpreter != nullptr ? interpreter->identity(address) : "";
}

Binding Dissector::binding(ChannelIndex channel, Address address) const {
    const Interpreter* const interpreter = find_interpreter(channel);
    return interpreter != nullptr ? interpreter->binding(address) : Binding{};
}

Address Dissector::main_address(ChannelIndex channel, Address address) const {
    const Interpreter* const interpreter = find_interpreter(channel);
    return interpreter != nullptr ? interpreter->main_address(address) : address;
}

const Description& Dissector::describe(const Record& record, Depth depth) {
    const bool will_do = depth == description_.depth || depth == Depth::summary;
    if (described_ == record.n && record.n != 0 && will_do) return description_;
    described_ = record.n;
    Description& out = description_;
    out.clear();
    out.depth = depth;
    if (record.kind == Kind::frame || record.is_silence()) {
        interpreter(record.channel).describe(record.frame, record.context, out);
        if (record.is_silence()) out.keep_subject_only();
    } else if (record.kind == Kind::noise) {
        out.name = "Noise";
    } else {
        describe_event(record, out);
        out.problems = record.problems;
    }
    for (const Problem problem : record.problems) {
        if (!out.problems.has(problem)) out.flag(problem, explain(problem, record, out.texts));
    }
    return out;
}

void Dissector::keep_context(ChannelIndex channel, std::uint64_t topic, std::uint64_t n, const Frame* request,
                             const Frame& frame) {
    if (context_exchanges_.size() >= most_context_exchanges && !context_exchanges_.contains({channel, topic}))
        return;
    auto& [order, exchange] = context_exchanges_[{channel, topic}];
    // A repeated exchange keeps its first number, since it also holds for the records in between.
    const bool known = !exchange.frames.empty() && exchange.frames.back().frame().says_the_same(frame) &&
                       (request == nullptr || exchange.frames.front().frame().says_the_same(*request));
    order = ++exchanges_kept_;
    if (known) return;
    exchange = {.n = n};
    if (request != nullptr) exchange.frames.emplace_back(*request);
    exchange.frames.emplace_back(frame);
}

std::vector<const ContextExchange*> Dissector::context_before(ChannelIndex channel, std::uint64_t n) const {
    std::map<std::uint64_t, const ContextExchange*> in_order;
    for (const auto& [topic, entry] : context_exchanges_) {
        if (topic.first == channel && entry.second.n < n) in_order[entry.first] = &entry.second;
    }
    std::vector<const ContextExchange*> exchanges(in_order.size());
    std::ranges::transform(in_order, exchanges.begin(), [](const auto& entry) { return entry.second; });
    return exchanges;
}

}  // namespace bustap
