// Damage from outside: is it on a beat, after a write, one device's, or everybody's?

#include <algorithm>
#include <cmath>

#include "analyzer/findings/causes.hpp"
#include "analyzer/findings/incident_words.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t least_damage = 3;

constexpr std::string_view advice_off_the_line =
    "This came over a network, which checks its own packets, so the bytes were wrong when they were sent. "
    "Look at the gateway's serial settings and its own "
    "error counters, or tap the line behind it.";

Episodes open_damage(const Inquiry& inquiry) {
    return inquiry.open().where(&Episode::is_damage);
}

/// Damage, and the misses of devices that are no more than it can account for.
EpisodeTest damage_and_its_victims(const Inquiry& inquiry) {
    const std::uint64_t damage = open_damage(inquiry).count();
    std::vector<Address> victims;
    for (const auto& [address, silent] : inquiry.open(Episode::Kind::silent).by_device()) {
        const bool has_long_outage =
            std::ranges::any_of(inquiry.incidents, [&, device = address](const Incident& incident) {
                return incident.kind == Incident::Kind::outage && incident.address == device &&
                       incident.polls >= 5;
            });
        if (silent.count() <= damage && !has_long_outage) victims.push_back(address);
    }
    return [victims](const Episode& episode) {
        return episode.kind != Episode::Kind::silent || std::ranges::count(victims, episode.address) > 0;
    };
}

/// A few bad minutes count, however long the good time around them.
Severity severity_of_damage(const Inquiry& inquiry, std::uint64_t damaged, std::uint64_t frames) {
    const bool has_bad_spell = std::ranges::any_of(inquiry.incidents, [](const Incident& incident) {
        return incident.kind == Incident::Kind::damage && incident.count >= 10 * incident.times;
    });
    return std::max(severity_for(share(damaged, frames)),
                    has_bad_spell && damaged >= 10 ? Severity::warning : Severity::info);
}

/// Those that are more than a lone hit, if they hold most of the damage; otherwise all.
std::vector<Burst> main_bursts(const Inquiry& inquiry) {
    const std::deque<Burst>& all = inquiry.troubles.history().bursts();
    std::vector<Burst> large;
    std::uint64_t hits = 0;
    std::uint64_t large_hits = 0;
    for (const Burst& burst : all) {
        hits += burst.hits;
        if (burst.hits >= 2) large_hits += large.emplace_back(burst).hits;
    }
    return share(large_hits, hits) >= 0.9 ? large : std::vector(all.begin(), all.end());
}

struct Beat {
    Duration period{};
    double chance = 1;  ///< that bursts at random times would fit as well
};

/// A beat may be missed, since nothing was on the line just then.
Beat beat_of(const std::vector<Burst>& bursts) {
    std::vector<Duration> intervals;
    for (std::size_t i = 1; i < bursts.size(); ++i)
        intervals.push_back(bursts[i].start - bursts[i - 1].start);
    std::vector<Duration> sorted = intervals;
    std::ranges::sort(sorted);
    Beat beat{sorted[(sorted.size() - 1) / 2]};
    if (beat.period <= Duration{}) return beat;
    std::size_t off_beat = 0;
    for (const Duration interval : intervals) {
        const double periods = to_seconds(interval) / to_seconds(beat.period);
        const double error = std::abs(periods - std::max(1.0, std::round(periods)));
        if (error > 0.15 || periods > 3.5) ++off_beat;
        if (error > 0)
            beat.chance *= std::clamp(4 * error, 0.04, 2.0);
        else if (beat.chance < 1 || std::ranges::count(intervals, interval) > 1)
            beat.chance *= 0.2;
    }
    if (4 * off_beat > intervals.size()) beat.chance = 1;
    return beat;
}

bool is_near(std::uint64_t turn, std::uint64_t edge, std::uint64_t most_before, std::uint64_t most_after) {
    return turn + most_before >= edge && turn <= edge + most_after;
}

/// The writes at which a burst starts, and those at which one ends.
struct Edges {
    std::vector<const Change*> starts;
    std::vector<const Change*> ends;
};

/// By what is written.
std::map<std::uint64_t, Edges> writes_at_edges(const std::vector<Burst>& bursts,
                                               const std::deque<Change>& changes) {
    std::map<std::uint64_t, Edges> edges;
    for (const Burst& burst : bursts) {
        std::map<std::uint64_t, std::pair<const Change*, const Change*>> own;
        for (const Change& change : changes) {
            auto& [start, end] = own[change.poll];
            const bool starts = start == nullptr && is_near(change.turn, burst.first_turn, 4, 2);
            if (starts) start = &change;
            if (!starts && is_near(change.turn, burst.last_turn, 1, 4)) end = &change;
        }
        for (const auto& [poll, edge] : own) {
            if (edge.first != nullptr) edges[poll].starts.push_back(edge.first);
            if (edge.second != nullptr) edges[poll].ends.push_back(edge.second);
        }
    }
    return edges;
}

}  // namespace

void find_floating_line(Inquiry& inquiry) {
    const Episodes damage = open_damage(inquiry);
    const Episodes junk = damage.where([](const Episode& episode) { return episode.follows_frame; });
    const std::uint64_t frames = inquiry.bus.line.frames;
    const double rate = share(junk.count(), frames);
    if ((junk.count() < 4 || rate < 0.1) && (junk.count() < 2 || rate < 0.5)) return;
    // Such junk can spoil the start of the next frame, but nothing in its middle, nor the idle line long
    // after.
    const Episodes other = damage.where([](const Episode& episode) {
        return episode.kind == Episode::Kind::stray
                   ? !episode.follows_frame
                   : episode.kind == Episode::Kind::bad_request || episode.shape.start_is_right;
    });
    if (share(other.count(), junk.count()) > 0.12) return;
    inquiry.conclude(
        {"turnaround_noise",
         damage.where(&Episode::harms_frame).count() >= frames / 10 + least_damage ? Severity::error
                                                                                   : Severity::warning,
         std::nullopt,
         fmt::format(
             "Junk bytes follow {} of {}, where one driver lets go of the line and the next takes it.",
             with_commas(junk.count()), counted(frames, "frame")),
         "The idle line floats. Switch on fail-safe bias at one place on the bus, and check the termination "
         "at both ends.",
         junk.records()},
        damage_and_its_victims(inquiry));
}

void find_noise_after_write(Inquiry& inquiry) {
    const Episodes damage = open_damage(inquiry);
    std::vector<Burst> bursts = main_bursts(inquiry);
    std::erase_if(bursts, [](const Burst& burst) { return burst.hits < least_damage; });
    if (damage.count() < 2 * least_damage || bursts.empty()) return;
    for (const auto& [key, edge] : writes_at_edges(bursts, inquiry.troubles.polls().changes())) {
        const auto& [starts, ends] = edge;
        const Poll* const poll = inquiry.troubles.polls().find(key);
        const std::size_t matched = starts.size() + ends.size();
        if (poll == nullptr || starts.empty() || matched < 2 || matched < bursts.size() ||
            poll->new_values < 2 || poll->new_values > 4 * matched + 1)
            continue;
        return inquiry.conclude(
            {"noise_after_write",
             std::max(Severity::warning, severity_for(share(damage.count(), inquiry.bus.line.frames))),
             poll->address,
             fmt::format("The line is disturbed in {}. In {} of them it begins with {} to device {}{}.",
                         counted(bursts.size(), "spell"), with_commas(starts.size()), starts.front()->text,
                         poll->address.text(),
                         ends.empty() ? ""
                                      : fmt::format(", and in {} it ends with {}", with_commas(ends.size()),
                                                    ends.front()->text)),
             "What this write switches on, such as a drive or a heater, disturbs the bus. Move the bus cable "
             "away from its power cable, and check the shield and ground of both.",
             {starts.front()->record, damage.front().record}},
            damage_and_its_victims(inquiry));
    }
}

void find_periodic_noise(Inquiry& inquiry) {
    const Episodes damage = open_damage(inquiry);
    const std::vector<Burst> bursts = main_bursts(inquiry);
    if (!inquiry.channel().is_timed() || inquiry.channel().relayed || bursts.size() < 3 ||
        damage.count() < bursts.size())
        return;
    const Beat beat = beat_of(bursts);
    Duration disturbed{};
    std::uint64_t hits = 0;
    for (const Burst& burst : bursts) {
        disturbed += burst.end - burst.start;
        hits += burst.hits;
    }
    // Dense bursts with calm between them are no chance in themselves.
    const bool are_dense = hits >= 3 * bursts.size();
    if (beat.chance > (are_dense ? 0.35 : 0.001) || 2 * disturbed > bursts.back().end - bursts.front().start)
        return;
    // What hits only one device's replies comes on the beat of its polls.
    for (const auto& [address, own] : damage.of_kind(Episode::Kind::garbled).by_device()) {
        if (share(own.count(), damage.count()) >= 0.85) return;
    }
    inquiry.conclude(
        {"periodic_noise", severity_of_damage(inquiry, damage.count(), inquiry.bus.line.frames), std::nullopt,
         fmt::format("The line is disturbed about every {}, in {} with calm between them.",
                     duration_text(beat.period), counted(bursts.size(), "spell")),
         "Look for what switches with that period: a drive, a heater, a valve or a radio. Keep its cable "
         "away from the bus, and check shield and ground.",
         damage.records()},
        damage_and_its_victims(inquiry));
}

void find_noisy_device(Inquiry& inquiry) {
    const Episodes harm = inquiry.open().where(&Episode::harms_frame);
    // In an excerpt of a few exchanges, one that fails is what it was posted for.
    const bool is_excerpt = inquiry.troubles.turns() <= 2 * harm.count() && harm.count() < least_damage;
    for (const auto& [address, own] : harm.by_device()) {
        if (!is_excerpt && (own.count() < least_damage ||
                            share(own.count(), harm.count()) < (own.count() >= 10 ? 0.4 : 0.85) ||
                            !inquiry.stands_out(address, own.count())))
            continue;
        const Tally& tally = inquiry.device(address).tally;
        const std::uint64_t exchanges = std::max(tally.requests + tally.unsolicited, own.count());
        const std::uint64_t misheard = own.of_kind(Episode::Kind::misheard).count();
        std::string advice = "Look at this device's own connection: its stub, terminals, ground and supply.";
        if (tally.replies == 0) {
            advice =
                "These bytes cannot tell the cause. If the same comes with the device unplugged, the line "
                "floats or the adapter is at fault. Otherwise compare "
                "the device's bit rate and parity with the master's, try A and B swapped, and look for a "
                "second device at this address.";
        }
        if (!is_serial_line(inquiry.channel())) advice = advice_off_the_line;
        inquiry.conclude(
            {"noisy_device",
             std::min(is_excerpt ? Severity::warning : Severity::error,
                      severity_of_damage(inquiry, own.count(), exchanges)),
             address,
             fmt::format(
                 "{} of the {} with device {} went wrong by damage ({}); the rest of the bus has {}.{}",
                 with_commas(own.count()), counted(exchanges, "exchange"), address.text(),
                 percent_text(share(own.count(), exchanges)),
                 counted(harm.count() - own.count(), "damaged frame"),
                 misheard > 0
                     ? fmt::format(" In {} of them, it is the device that reports a damaged request.",
                                   with_commas(misheard))
                     : ""),
             advice, own.records()},
            [&, device = address, count = own.count()](const Episode& episode) {
                return episode.involves(device) &&
                       (episode.is_damage() || inquiry.device(device).tally.unanswered <= 2 * count);
            });
    }
}

void find_noisy_bus(Inquiry& inquiry) {
    const Episodes damage = open_damage(inquiry);
    const Episodes harm = damage.where(&Episode::harms_frame);
    const std::uint64_t strays = damage.count() - harm.count();
    const std::uint64_t frames = std::max(inquiry.bus.line.frames, harm.count());
    const bool has_much_junk =
        strays >= 5 && share(strays, frames) >= 0.05 && is_serial_line(inquiry.channel());
    if (harm.count() < least_damage && !has_much_junk) return;
    const std::size_t devices_hit = harm.by_device().size();
    std::string text = fmt::format(
        "{} of {} are damaged ({}), and no one device accounts for them{}.", with_commas(harm.count()),
        counted(frames, "frame"), percent_text(share(harm.count(), frames)),
        devices_hit > 1 ? fmt::format(": {} are hit", counted(devices_hit, "device")) : "");
    if (harm.empty()) text = "No frame is damaged.";
    if (strays > 0) text += fmt::format(" Junk came between the frames {}.", counted(strays, "time"));
    const bool is_wired = is_serial_line(inquiry.channel()) || inquiry.channel().medium == Medium::can;
    inquiry.conclude(
        {"noisy_bus",
         std::max(severity_of_damage(inquiry, harm.count(), frames),
                  has_much_junk ? Severity::warning : Severity::info),
         std::nullopt,
         text + recurrence_of(inquiry.incidents, Incident::Kind::damage, std::nullopt, inquiry.channel()),
         std::string(is_wired ? "Look at what all share: termination at both ends and nowhere else, bias, "
                                "shield and ground, and drives or contactors near the "
                                "cable. If the master sees no errors, it is the tap's own lead."
                              : advice_off_the_line),
         harm.empty() ? damage.records() : harm.records()},
        damage_and_its_victims(inquiry));
}

}  // namespace bustap
