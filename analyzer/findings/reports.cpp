// What the devices themselves report.

#include <algorithm>
#include <cmath>

#include "analyzer/findings/causes.hpp"
#include "analyzer/findings/incident_words.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

void check_start_up(Address address, const DeviceStatistics& device, const Protocol& protocol,
                    Findings& findings) {
    const bool refuses =
        device.faults.count > 0 && device.held_up.count > 0 && device.faults.last >= device.held_up.first;
    if (device.held_up.count <= reports_in_a_start_up && !refuses) return;
    findings.push_back({"stuck_in_startup", Severity::error, address,
                        fmt::format("Device {} has not finished starting, by {}: {}.", address.text(),
                                    counted(device.held_up.count, "report"), device.held_up.listing()),
                        std::string(protocol.start_up_advice), device.held_up.records});
}

void check_device(Address address, const DeviceStatistics& device, Inquiry& inquiry) {
    const Channel& channel = inquiry.channel();
    const auto add = [&](std::string_view code, Severity severity, const Evidence& evidence,
                         const std::string& text, std::string advice,
                         std::optional<Incident::Kind> kind = {}) {
        if (evidence.count == 0) return;
        inquiry.add({code, severity, address,
                     fmt::format("Device {} {}.{}", address.text(), text,
                                 kind ? recurrence_of(inquiry.incidents, *kind, address, channel) : ""),
                     std::move(advice), evidence.records});
    };
    const bool is_blamed = std::ranges::count(inquiry.findings, address, &Finding::address) > 0;
    const bool is_never_reached = device.unreached.count == device.tally.replies;
    add(is_never_reached ? "silent_device" : "missed_requests",
        is_never_reached ? Severity::error
                         : severity_for(share(device.unreached.count, device.tally.replies)),
        device.unreached,
        fmt::format("did not answer its gateway for {} of {}", with_commas(device.unreached.count),
                    counted(device.tally.replies, "request")),
        "The gateway works. Check that it has a device at this address, and what its own diagnosis says of "
        "it.");
    if (device.malformed.count == device.tally.replies && device.tally.requests > 0 &&
        is_serial_line(channel) && !is_blamed) {
        add("failing_command", Severity::warning, device.malformed,
            "gave only replies whose length is not what it should be: " + device.malformed.listing(),
            "The checksums are right, so the line is sound and the device sends them so. A master may wait "
            "for more bytes, or refuse them. Compare them with the device's manual.");
    }
    add("device_fault", Severity::error, device.faults,
        fmt::format("reported a fault in {}: {}", counted(device.faults.count, "frame"),
                    device.faults.listing()),
        "The bus works; the trouble is in the device, its set-up or its process. Look the fault up in its "
        "manual.",
        Incident::Kind::fault);

    const bool often = device.refusals.count >= 3 || share(device.refusals.count, device.tally.replies) > 0.1;
    add("refused_commands", often ? Severity::warning : Severity::info, device.refusals,
        fmt::format("refused {} of {}: {}", with_commas(device.refusals.count),
                    counted(std::max(device.tally.requests, device.refusals.count), "request"),
                    device.refusals.listing()),
        "Look the reason up in the device's manual, and compare it with what the master asks for.");

    const std::string last =
        channel.is_timed() ? ", the last at " + moment_text(device.restarts.last, channel.clock) : "";
    const char* unalarming_start = "had just started when it was first heard";
    if (device.restarted_after_gap)
        unalarming_start = "had just started after a gap in the capture, which may hide an order to restart";
    if (device.restarted_on_order) unalarming_start = "restarted on the master's order";
    add("device_restarted", device.restarted_while_watched ? Severity::warning : Severity::info,
        device.restarts,
        device.restarted_while_watched
            ? fmt::format("reported {}{}", counted(device.restarts.count, "restart"), last)
            : unalarming_start,
        "If nobody switched it off or reset it, check its supply for dips.", Incident::Kind::restart);

    if (std::ranges::any_of(inquiry.findings, [&](const Finding& finding) {
            return finding.address == address && finding.code == "silent_device";
        }))
        return;
    add("writes", Severity::info, device.writes,
        fmt::format("took {}: {}", counted(device.writes.count, "write"), device.writes.listing()),
        "If the trouble began with one of these, undo it. The filter \"write\" shows them all.");
}

/// Replies that differed nearly each time have stopped doing so, for longer than chance allows.
void check_frozen_values(Inquiry& inquiry) {
    std::map<Address, const Poll*> frozen;
    for (const auto& [key, poll] : inquiry.troubles.polls().all()) {
        if (poll.is_write || !poll.has_values || poll.changes < 3 || poll.unchanged < 10) continue;
        const double moved = share(poll.changes, poll.answers - poll.unchanged);
        if (moved < 0.5 || std::pow(1 - moved, static_cast<double>(poll.unchanged)) > 1e-4) continue;
        const Poll*& first = frozen[poll.address];
        if (first == nullptr || poll.last_change_record < first->last_change_record) first = &poll;
    }
    for (const auto& [address, poll] : frozen) {
        const std::string since = inquiry.channel().is_timed()
                                      ? " since " + moment_text(poll->last_change, inquiry.channel().clock)
                                      : "";
        inquiry.add({"frozen_value",
                     Severity::info,
                     address,
                     fmt::format("Device {} has given the same reply to {} {}{}. Before that, it changed {}.",
                                 address.text(), poll->title, counted(poll->unchanged, "time"), since,
                                 counted(poll->changes, "time")),
                     "If the process has not come to rest, the device answers but no longer measures. "
                     "Compare with its own display.",
                     {poll->last_change_record}});
    }
}

}  // namespace

void diagnose_reports(Inquiry& inquiry) {
    check_frozen_values(inquiry);
    for (const auto& [address, device] : inquiry.bus.devices) {
        check_start_up(address, device, *inquiry.channel().protocol, inquiry.findings);
        check_device(address, device, inquiry);
    }
}

}  // namespace bustap
