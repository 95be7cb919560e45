// What the devices themselves report.

#include "analyzer/findings/diagnosis.hpp"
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

void check_device(Address address, const DeviceStatistics& device, const Channel& channel,
                  Findings& findings) {
    const auto add = [&](std::string_view code, Severity severity, const Evidence& evidence,
                         const std::string& text, std::string advice) {
        if (evidence.count == 0) return;
        findings.push_back({code, severity, address, fmt::format("Device {} {}.", address.text(), text),
                            std::move(advice), evidence.records});
    };
    add("device_fault", Severity::error, device.faults,
        fmt::format("reported a fault in {}: {}", counted(device.faults.count, "frame"),
                    device.faults.listing()),
        "The bus works; the trouble is in the device, its set-up or its process. Look the fault up in its "
        "manual.");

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
        "If nobody switched it off or reset it, check its supply for dips.");

    add("writes", Severity::info, device.writes,
        fmt::format("took {}: {}", counted(device.writes.count, "write"), device.writes.listing()),
        "If the trouble began with one of these, undo it. The filter \"write\" shows them all.");
}

}  // namespace

void diagnose_reports(const ChannelStatistics& statistics, Findings& findings) {
    for (const auto& [address, device] : statistics.devices) {
        check_start_up(address, device, *statistics.channel().protocol, findings);
        check_device(address, device, statistics.channel(), findings);
    }
}

}  // namespace bustap
