// Damaged frames: are they one device's, or everybody's?

#include "analyzer/findings/diagnosis.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t least_damage = 3;
constexpr double times_the_others = 4;
constexpr double harmless_share = 0.001;

Severity severity_of(double damaged_share) {
    if (damaged_share < harmless_share) return Severity::info;
    return damaged_share < 0.1 ? Severity::warning : Severity::error;
}

/// The frames that came from the device damaged, or reached it so.
Evidence damage_at(const DeviceStatistics& device) {
    Evidence damage = device.damaged_replies;
    damage.merge(device.misheard);
    return damage;
}

std::uint64_t frames_from(const DeviceStatistics& device) {
    return device.tally.replies + device.tally.unsolicited + device.damaged_replies.count;
}

}  // namespace

void diagnose_damage(const ChannelStatistics& statistics, Findings& findings) {
    Evidence all = statistics.line.damaged;
    std::uint64_t replies = 0;
    for (const auto& [address, device] : statistics.devices) {
        all.merge(device.misheard);
        replies += frames_from(device);
    }

    std::uint64_t explained = 0;
    std::uint64_t devices_hit = 0;
    for (const auto& [address, device] : statistics.devices) {
        const Evidence own = damage_at(device);
        if (own.count > 0) ++devices_hit;
        // Against the other devices' replies, or where there are hardly any, against the master's requests.
        const std::uint64_t frames = frames_from(device);
        const std::uint64_t others =
            replies - frames >= 5 ? replies - frames : statistics.line.frames - frames;
        const double rate = share(own.count, frames);
        const double rate_elsewhere = share(all.count - own.count, others);
        if (own.count < least_damage || rate < times_the_others * rate_elsewhere) continue;
        explained += own.count;
        findings.push_back(
            {"noisy_device", severity_of(rate), address,
             fmt::format("{} of the {} with device {} are damaged ({}); the rest of the bus has {}.{}",
                         with_commas(own.count), counted(frames, "exchange"), address.text(),
                         percent_text(rate), counted(all.count - own.count, "damaged frame"),
                         device.misheard.count > 0
                             ? fmt::format(" In {} of them, it is the device that reports a damaged request.",
                                           with_commas(device.misheard.count))
                             : ""),
             "Look at this device's own connection: its stub, terminals, ground and supply. Two devices at "
             "one address also garble each other.",
             own.records});
    }

    const std::uint64_t spread = all.count - explained;
    if (spread < least_damage) return;
    const double rate = share(spread, statistics.line.frames);
    findings.push_back(
        {"noisy_bus", severity_of(rate), std::nullopt,
         fmt::format("{} of {} are damaged ({}), and no one device accounts for them{}.", with_commas(spread),
                     counted(statistics.line.frames, "frame"), percent_text(rate),
                     devices_hit > 1 ? fmt::format(": {} are hit", counted(devices_hit, "device")) : ""),
         "Look at what all share: termination at both ends and nowhere else, bias, shield and ground, and "
         "drives or contactors near the cable. If the master sees no errors, it is the tap's own lead.",
         all.records});
}

}  // namespace bustap
