// Devices that never answer, have stopped, or miss some requests.

#include <algorithm>

#include "analyzer/findings/diagnosis.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t least_outage = 5;  // more than one request with its retries
constexpr std::size_t least_scanned = 3;

bool is_silent(const DeviceStatistics& device) {
    return !device.was_heard() && device.unanswered.count >= least_unanswered;
}

bool has_stopped_answering(const DeviceStatistics& device) {
    return device.was_heard() && device.silence.count >= least_unanswered;
}

bool has_lost_heartbeat(const DeviceStatistics& device, const ChannelStatistics& statistics) {
    return device.is_heartbeat_overdue(statistics.line.end() - statistics.channel().resolution);
}

bool is_only_probed(const DeviceStatistics& device) {
    return !device.was_heard() && device.unanswered.count > 0 &&
           device.unanswered_probes == device.unanswered.count;
}

/// "at 10:32:07.120", or "at record 12" where there are no times.
std::string when(Timestamp time, std::uint64_t record, const Channel& channel) {
    return channel.is_timed() ? "at " + moment_text(time, channel.clock)
                              : fmt::format("at record {}", record);
}

void check_silent(Address address, const DeviceStatistics& device, bool nobody_answers, Findings& findings) {
    findings.push_back(
        {"silent_device", Severity::error, address,
         fmt::format("Device {} answered none of {}.", address.text(),
                     counted(device.unanswered.count, "request")),
         fmt::format(
             "Check its supply, its wiring, and that its address, bit rate and parity are the master's.{}",
             nobody_answers ? " No device is heard at all: on RS232 or four wires, tap the other direction "
                              "too, with a second -i."
                            : ""),
         device.unanswered.records});
}

void check_answers(Address address, const DeviceStatistics& device, const ChannelStatistics& statistics,
                   Findings& findings) {
    const Channel& channel = statistics.channel();
    const std::uint64_t excused = device.overtaken.count + device.replies_to_retries.count;
    const std::uint64_t missed = device.tally.unanswered - std::min(device.tally.unanswered, excused);
    if (has_stopped_answering(device)) {
        findings.push_back(
            {"lost_device", Severity::error, address,
             fmt::format("Device {} stopped answering {}: after {}, it has left the last {} unanswered.",
                         address.text(), when(device.silence.first, device.silence.records.front(), channel),
                         counted(device.tally.replies, "reply", "replies"),
                         counted(device.silence.count, "request")),
             "Check its supply and its connector, and whether a write just before changed its address or bit "
             "rate.",
             device.silence.records});
    } else if (const Evidence& outage = device.longest_outage; outage.count >= least_outage) {
        findings.push_back(
            {"lost_device", Severity::warning, address,
             fmt::format("Device {} stopped answering {}, and came back after {}.", address.text(),
                         when(outage.first, outage.records.front(), channel),
                         counted(outage.count, "unanswered request")),
             "Look for a dip in its supply or a loose contact, and for what else switched at that time.",
             outage.records});
    } else if (device.was_heard() && missed >= least_outage && share(missed, device.tally.requests) >= 0.05) {
        findings.push_back(
            {"missed_requests", Severity::warning, address,
             fmt::format("Device {} left {} of {} unanswered ({}), here and there.", address.text(),
                         with_commas(missed), counted(device.tally.requests, "request"),
                         percent_text(share(missed, device.tally.requests))),
             "Requests may reach it damaged, or too soon after the frame before. Check its wiring, and "
             "lengthen the master's pause.",
             device.unanswered.records});
    }
}

void check_requests_are_heard(const LineStatistics& line, Findings& findings) {
    if (line.tally.requests > 0 || line.tally.replies < least_unanswered) return;
    findings.push_back(
        {"replies_only",
         Severity::warning,
         std::nullopt,
         fmt::format("There are {}, and not one request.", counted(line.tally.replies, "reply", "replies")),
         "Only one direction is heard. On RS232 or four wires, tap the master's wire too, with a second -i; "
         "in a logic capture, leave out --channel.",
         {}});
}

void check_heartbeat(Address address, const DeviceStatistics& device, const ChannelStatistics& statistics,
                     Findings& findings) {
    const std::string period = duration_text(device.heartbeat_period.median());
    if (has_lost_heartbeat(device, statistics)) {
        findings.push_back(
            {"lost_device",
             Severity::error,
             address,
             fmt::format(
                 "The heartbeat of device {}, which came every {}, stopped {}; the capture goes on for {}.",
                 address.text(), period,
                 when(device.heartbeats.last, device.last_heartbeat, statistics.channel()),
                 duration_text(statistics.line.end() - device.heartbeats.last)),
             "Check its supply and its connector, and whether errors have driven it off the bus.",
             {device.last_heartbeat}});
    } else if (device.missed_heartbeats.count > 0 && !device.heartbeat_period.empty()) {
        const bool whole_bus_paused = statistics.line.longest_pause + 2 * device.heartbeat_period.median() >=
                                      device.longest_heartbeat_pause;
        findings.push_back(
            {"lost_device", Severity::warning, address,
             fmt::format("The heartbeat of device {}, due every {}, paused {}, for up to {}.", address.text(),
                         period, counted(device.missed_heartbeats.count, "time"),
                         duration_text(device.longest_heartbeat_pause)),
             whole_bus_paused
                 ? "Nothing else was heard for about as long, so the whole bus stopped, or the capture has a "
                   "cut there, as --trigger makes. Otherwise look for a dip in the supply."
                 : "Look for a dip in its supply, a loose contact, or a bus too busy for it.",
             device.missed_heartbeats.records});
    }
}

}  // namespace

void diagnose_presence(const ChannelStatistics& statistics, Findings& findings) {
    const auto count = [&](auto test) {
        return static_cast<std::size_t>(
            std::ranges::count_if(statistics.devices, [&](const auto& entry) { return test(entry.second); }));
    };
    const bool nobody_answers = count([](const DeviceStatistics& device) { return device.was_heard(); }) == 0;
    const std::size_t probed = count(is_only_probed);
    const bool is_scan = probed >= least_scanned && !nobody_answers;
    Evidence scan;
    for (const auto& [address, device] : statistics.devices) {
        if (is_scan && is_only_probed(device)) {
            scan.merge(device.unanswered);
        } else if (is_silent(device)) {
            check_silent(address, device, nobody_answers, findings);
        } else {
            check_answers(address, device, statistics, findings);
            check_heartbeat(address, device, statistics, findings);
        }
    }
    check_requests_are_heard(statistics.line, findings);
    if (!is_scan) return;
    findings.push_back(
        {"address_scan", Severity::info, std::nullopt,
         fmt::format("The master asked {} addresses only who is there, and got no answer from them.", probed),
         "That is normal for a scan. If a device should be at one of them, check its supply and its address.",
         scan.records});
}

std::string device_state(const DeviceStatistics& device, const ChannelStatistics& statistics) {
    if (!device.was_heard() && device.unanswered.count > 0) return "silent";
    if (!device.was_heard()) return device.is_broadcast ? "broadcast" : "not heard";
    const std::uint64_t understood = device.tally.replies + device.tally.unsolicited - device.misheard.count;
    if (understood == 0) return "garbled";
    if (understood == device.refusals.count) return "refusing";
    if (has_stopped_answering(device) || has_lost_heartbeat(device, statistics)) return "lost";
    return device.state.empty() ? "ok" : device.state;
}

}  // namespace bustap
