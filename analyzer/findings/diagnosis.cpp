#include "analyzer/findings/diagnosis.hpp"

#include <algorithm>

#include "analyzer/findings/causes.hpp"
#include "analyzer/findings/incident_words.hpp"

namespace bustap {
namespace {

/// From the most particular evidence to the least.
void seek_causes(Inquiry& inquiry) {
    // These can spoil every frame of a line that the tap reads well.
    for (const auto find : {find_echo, find_wrong_checksum, find_early_release}) find(inquiry);
    if (find_unreadable_line(inquiry)) return inquiry.incidents.clear();
    for (const auto find :
         {find_scan, find_floating_line, find_noise_after_write, find_late_release, find_other_settings,
          find_second_master, find_slow_device, find_failing_command, find_duplicate_address,
          find_silent_device, find_periodic_noise, find_noisy_device, find_noisy_bus, find_lost_device,
          find_stopped_bus, diagnose_reports})
        find(inquiry);
}

/// Empty for one that is no incident after all.
std::string_view code_of(const Incident& incident, const Inquiry& inquiry) {
    switch (incident.kind) {
        case Incident::Kind::lost_heartbeat: return "lost_device";
        case Incident::Kind::restart: return "device_restarted";
        case Incident::Kind::fault:
            return !incident.address || inquiry.device(*incident.address).faults.count > 0 ? "device_fault"
                                                                                           : "";
        case Incident::Kind::stop: return "bus_stopped";
        case Incident::Kind::controller: return "controller_state";
        default: break;
    }
    const std::string_view cause = inquiry.cause_of(incident);
    if (cause == "address_scan") return "";
    if (!cause.empty()) return cause;
    if (incident.kind == Incident::Kind::damage) return "noisy_bus";
    return incident.address && !inquiry.device(*incident.address).was_heard() ? "silent_device"
                                                                              : "lost_device";
}

void diagnose_channel(const ChannelStatistics& statistics, Diagnosis& diagnosis) {
    Inquiry inquiry(statistics);
    seek_causes(inquiry);
    diagnose_line(statistics, inquiry.findings);
    for (Finding& finding : inquiry.findings)
        diagnosis.findings.emplace_back(std::move(finding)).channel = statistics.index();
    const auto if_timed = [&](Timestamp time) {
        return statistics.channel().is_timed() ? std::optional(time) : std::nullopt;
    };
    for (const Incident& incident : inquiry.incidents) {
        const std::string_view code = code_of(incident, inquiry);
        if (code.empty()) continue;
        diagnosis.incidents.push_back({code, incident.address, if_timed(incident.start),
                                       if_timed(incident.end), incident_text(incident, statistics.channel()),
                                       incident.records, statistics.index()});
    }
}

}  // namespace

Diagnosis diagnose(const Statistics& statistics) {
    Diagnosis diagnosis;
    for (const ChannelStatistics& channel : statistics.channels()) diagnose_channel(channel, diagnosis);
    std::ranges::stable_sort(diagnosis.findings, std::greater(), &Finding::severity);
    std::ranges::stable_sort(diagnosis.incidents, {}, [](const ListedIncident& incident) {
        return std::pair(incident.start, incident.records.front());
    });
    return diagnosis;
}

}  // namespace bustap
