#include "analyzer/findings/incident_words.hpp"

#include <algorithm>

#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

std::string what_happened(const Incident& incident) {
    const std::string device = incident.address ? "device " + incident.address->text() : "several devices";
    switch (incident.kind) {
        case Incident::Kind::outage:
            return fmt::format("{} left {} unanswered", device, counted(incident.count, "request"));
        case Incident::Kind::lost_heartbeat: return "no heartbeat came from " + device;
        case Incident::Kind::damage: return fmt::format("{} were damaged", counted(incident.count, "frame"));
        case Incident::Kind::restart: return device + " restarted";
        case Incident::Kind::fault:
            return fmt::format("{} reported {}", device,
                               incident.what.empty() ? "a malfunction" : "a fault: " + incident.what);
        case Incident::Kind::stop: return "the whole bus was silent";
        case Incident::Kind::controller: break;
    }
    return "the CAN controller was " + incident.what;
}

/// " It came on 7 days, each at about 02:00." or " It came about every 5 min."
std::string rhythm_of(const std::vector<const Incident*>& alike, Clock clock) {
    std::vector<Duration> intervals;
    for (std::size_t i = 1; i < alike.size(); ++i) intervals.push_back(alike[i]->start - alike[i - 1]->start);
    if (intervals.size() < 2) return "";
    const auto is_whole_days = [](Duration interval) {
        return interval > 23h && (interval + 20min) % 24h <= 40min;
    };
    if (clock == Clock::calendar && std::ranges::all_of(intervals, is_whole_days)) {
        const std::string time_of_day = moment_text(alike[alike.size() / 2]->start, clock).substr(11, 5);
        return fmt::format(" It came on {} {}, each at about {}.", alike.size(),
                           time_of_day < "06" || time_of_day >= "22" ? "nights" : "days", time_of_day);
    }
    std::ranges::sort(intervals);
    const Duration usual = intervals[intervals.size() / 2];
    const bool is_steady = usual > 0ns && intervals.back() - intervals.front() <= usual / 10;
    return is_steady ? fmt::format(" It came about every {}.", duration_text(usual)) : "";
}

}  // namespace

std::string moment_of(const Incident& incident, const Channel& channel) {
    return channel.is_timed() ? "at " + moment_text(incident.start, channel.clock)
                              : fmt::format("at record {}", incident.records.front());
}

std::string incident_text(const Incident& incident, const Channel& channel) {
    std::string text = moment_of(incident, channel);
    text[0] = 'A';
    if (incident.goes_on) {
        text += " and to the end";
    } else if (channel.is_timed() && incident.end > incident.start) {
        text += " and for " + duration_text(incident.end - incident.start);
    }
    text += ", " + what_happened(incident);
    text += incident.times > 1
                ? fmt::format(", in {} incidents that are listed as one.", with_commas(incident.times))
                : ".";
    return incident.before.empty() ? text : fmt::format("{} Just before came {}.", text, incident.before);
}

std::string recurrence_of(std::span<const Incident> incidents, Incident::Kind kind,
                          std::optional<Address> address, const Channel& channel) {
    std::vector<const Incident*> alike;
    for (const Incident& incident : incidents) {
        if (incident.kind == kind && incident.address == address) alike.push_back(&incident);
    }
    if (alike.empty()) return "";
    const bool are_apart =
        std::ranges::all_of(alike, [](const Incident* incident) { return incident->times == 1; });
    std::string text = channel.is_timed() && are_apart ? rhythm_of(alike, channel.clock) : "";
    const std::string& before = alike.back()->before;
    if (!before.empty() &&
        std::ranges::all_of(alike, [&](const Incident* incident) { return incident->before == before; }))
        text += fmt::format(" Just before{} came {}.", alike.size() > 1 ? ", each time," : "", before);
    return text;
}

}  // namespace bustap
