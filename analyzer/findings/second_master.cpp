// A second master keeps its own period, and the damage falls on that beat.

#include <algorithm>

#include "analyzer/findings/causes.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

using Steps = std::vector<TurnHistory::Step>;

constexpr std::uint64_t least_cut_ins = 3;

/// A request that keeps its own period.
struct Intruder {
    std::uint64_t poll = 0;
    Duration period{};
    std::uint64_t onsets = 0;  ///< of trouble, while its next time could be foreseen
    std::uint64_t hits = 0;    ///< those that came at that time
};

Duration median_of(std::vector<Duration> times) {
    std::ranges::sort(times);
    return times.empty() ? Duration{} : times[times.size() / 2];
}

/// A master's own polls follow each other in a fixed order, and after the same pause.
bool is_out_of_step(const Steps& steps, const std::vector<std::size_t>& places, Duration doubt) {
    std::uint64_t compared = 0;
    std::uint64_t differing = 0;
    std::optional<std::pair<std::uint64_t, Duration>> last;
    for (const std::size_t place : places) {
        if (place == 0 || steps[place - 1].trouble) continue;
        const Duration distance = steps[place].time - steps[place - 1].time;
        if (last) ++compared;
        if (last && (last->first != steps[place - 1].poll ||
                     std::chrono::abs(distance - last->second) > distance / 4 + doubt))
            ++differing;
        last = {steps[place - 1].poll, distance};
    }
    return differing >= 2 && share(differing, compared) >= 0.4;
}

std::optional<Intruder> as_intruder(const Steps& steps, const std::vector<std::size_t>& places,
                                    Duration doubt, Duration reach) {
    if (places.size() < 4 || !is_out_of_step(steps, places, doubt)) return std::nullopt;
    std::vector<Duration> intervals;
    for (std::size_t i = 1; i < places.size(); ++i)
        intervals.push_back(steps[places[i]].time - steps[places[i - 1]].time);
    // Each collision hides it once, or makes it wait, so the shorter intervals are the true ones.
    std::vector<Duration> sorted = intervals;
    std::ranges::sort(sorted);
    Intruder intruder{steps[places.front()].poll, sorted[sorted.size() / 4]};
    const Duration slack = intruder.period / 10 + doubt;
    const auto is_steady = [&](Duration interval) {
        return std::chrono::abs(interval - intruder.period) <= slack;
    };
    // A poll that stands twice in one master's list never has its short interval twice in a row.
    const bool keeps_period = std::ranges::adjacent_find(intervals, [&](Duration first, Duration second) {
                                  return is_steady(first) && is_steady(second);
                              }) != intervals.end();
    if (!keeps_period ||
        3 * static_cast<std::size_t>(std::ranges::count_if(intervals, is_steady)) < intervals.size())
        return std::nullopt;

    for (const std::size_t place : places) {
        if (steps[place].trouble) continue;
        const Timestamp due = steps[place].time + intruder.period;
        const auto next =
            std::find_if(steps.begin() + static_cast<std::ptrdiff_t>(place) + 1, steps.end(),
                         [&](const TurnHistory::Step& step) {
                             return step.trouble || step.poll == intruder.poll || step.time > due + slack;
                         });
        if (next == steps.end() || !next->trouble || next->time > due + slack) continue;
        ++intruder.onsets;
        if (std::chrono::abs(next->trouble.value_or(due) - due) <= slack + reach) ++intruder.hits;
    }
    return intruder;
}

/// Interference puts junk on the idle line too, and a device's own fault spoils far more of its exchanges.
bool has_other_cause(const Episodes& trouble, const Inquiry& inquiry) {
    const auto is_idle_noise = [](const Episode& episode) {
        return episode.kind == Episode::Kind::stray && !episode.forerunner && episode.shape.size <= 3;
    };
    if (trouble.share_of(is_idle_noise) > 0.25) return true;
    return std::ranges::any_of(
        trouble.where(&Episode::is_failed_request).by_device(), [&](const auto& entry) {
            const auto involves = [&](const Episode& episode) { return episode.involves(entry.first); };
            const double least_failed = inquiry.bus.devices.size() > 1 ? 0.15 : 0.45;
            return share(entry.second.count(), inquiry.requests_to(entry.first)) >= least_failed &&
                   trouble.share_of(involves) >= 0.8;
        });
}

std::optional<Intruder> find_intruder(const Inquiry& inquiry) {
    const Steps& steps = inquiry.troubles.history().worst_stretch();
    std::map<std::uint64_t, std::vector<std::size_t>> places;
    std::vector<Duration> turn_lengths;
    for (std::size_t place = 0; place < steps.size(); ++place) {
        if (steps[place].poll != 0 && !steps[place].is_retry) places[steps[place].poll].push_back(place);
        if (place > 0 && !steps[place - 1].trouble)
            turn_lengths.push_back(steps[place].time - steps[place - 1].time);
    }
    const Duration doubt = std::max<Duration>(inquiry.channel().resolution, std::chrono::milliseconds(16));
    const Duration reach = std::min<Duration>(median_of(turn_lengths) / 2, std::chrono::milliseconds(50));
    std::optional<Intruder> best;
    for (const auto& [poll, own] : places) {
        const auto intruder = as_intruder(steps, own, doubt, reach);
        if (intruder && intruder->hits >= 2 && share(intruder->hits, intruder->onsets) >= 0.85 &&
            (!best || intruder->hits > best->hits))
            best = intruder;
    }
    return best;
}

}  // namespace

/// A reply after the next request looks the same whether the device was slow or another master cut in. If it
/// took no longer than replies that were waited for, the device is not to blame. With no times, all that
/// tells is whether it happens to one device or to several.
bool was_cut_in_on(const DeviceStatistics& device, const ChannelStatistics& bus) {
    if (device.overtaken.count == 0) return false;
    Duration waited_for{};
    std::uint64_t overtaken = 0;
    for (const auto& [address, other] : bus.devices) {
        if (!other.latency_in_turn.empty())
            waited_for = std::max(waited_for, other.latency_in_turn.quantile(0.75) * 9 / 8);
        overtaken += other.overtaken.count;
    }
    if (device.overtaken_latency.empty())
        return share(device.overtaken.count, overtaken) < 0.8 && overtaken >= least_cut_ins;
    return device.overtaken_latency.median() <= waited_for + bus.channel().resolution;
}

void find_second_master(Inquiry& inquiry) {
    const ChannelStatistics& bus = inquiry.bus;
    if (bus.channel().protocol == nullptr || bus.channel().protocol->masters_take_turns ||
        !is_serial_line(bus.channel()))
        return;
    Evidence cut_ins;
    for (const auto& [address, device] : bus.devices) {
        if (was_cut_in_on(device, bus)) cut_ins.merge(device.overtaken);
    }
    if (cut_ins.count < bus.line.interruptions.count) cut_ins = bus.line.interruptions;

    const Episodes trouble = inquiry.open();
    if (trouble.count() < cut_ins.count) cut_ins = {};  // something else has explained them
    const bool may_be_collisions =
        trouble.where(&Episode::is_damage).count() + cut_ins.count >= least_cut_ins &&
        !has_other_cause(trouble, inquiry);
    const auto intruder =
        bus.channel().is_timed() && may_be_collisions ? find_intruder(inquiry) : std::nullopt;
    const Poll* const poll = intruder ? inquiry.troubles.polls().find(intruder->poll) : nullptr;
    if (poll == nullptr && cut_ins.count < least_cut_ins) return;

    std::string text;
    if (poll != nullptr) {
        text = fmt::format(
            "{} to device {} keeps a period of its own, about {}, and the damage falls on that beat, as if "
            "from a second master.",
            poll->title, poll->address.text(), duration_text(intruder->period));
    }
    if (cut_ins.count > 0) {
        text += fmt::format("{}{} came while the reply to another was still due{}.", text.empty() ? "" : " ",
                            counted(cut_ins.count, "request"),
                            text.empty() ? ", as if from a second master" : "");
    }
    inquiry.conclude({"two_masters", Severity::error, std::nullopt, text,
                      "Look for a panel, gateway or laptop that polls beside the controller. If there is "
                      "none, the master does not wait for replies.",
                      cut_ins.count >= least_cut_ins ? cut_ins.records : trouble.records()},
                     [&](const Episode& episode) {
                         return !episode.address || inquiry.device(*episode.address).tally.replies > 0;
                     });
}

}  // namespace bustap
