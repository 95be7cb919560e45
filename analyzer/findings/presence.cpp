// Devices that never answer, have stopped, or miss some requests; and a bus that stops as a whole.

#include <algorithm>

#include "analyzer/findings/causes.hpp"
#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/findings/incident_words.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t least_outage = 5;  // more than one request with its retries
constexpr Duration quickest_time_out = std::chrono::milliseconds(90);

/// What is said of wiring holds only where bustap sees the wire.
std::string advice_for(const Channel& channel, std::string_view on_a_wire) {
    if (is_serial_line(channel) || channel.medium == Medium::can) return std::string(on_a_wire);
    return "This is a network, so the cause cannot be seen from here. Check the address, and that the server "
           "or gateway runs. Its own diagnosis tells more.";
}

bool has_lost_heartbeat(const DeviceStatistics& device, const ChannelStatistics& statistics) {
    return device.is_heartbeat_overdue(statistics.line.end() - statistics.channel().resolution);
}

/// The retry of some writes has the bytes of their reply. It comes after the master's time-out, which is
/// steady, and far longer than the other devices take.
bool is_answered_only_by_retries(const DeviceStatistics& device, const ChannelStatistics& bus) {
    const Histogram& delay = device.copy_latency;
    if (device.copies.count != device.tally.replies || delay.count() < least_unanswered ||
        delay.min() < quickest_time_out || !is_serial_line(bus.channel()) ||
        delay.standard_deviation() > delay.median() / 10)
        return false;
    Duration slowest{};
    for (const auto& [address, other] : bus.devices) {
        if (other.tally.replies > other.copies.count && !other.tally.latency.empty())
            slowest = std::max(slowest, other.tally.latency.median());
    }
    return slowest > Duration{} && delay.min() > 3 * slowest;
}

void check_retried_writes(Address address, const DeviceStatistics& device, Inquiry& inquiry) {
    inquiry.conclude(
        {"silent_device", Severity::error, address,
         fmt::format("Device {} is heard only in {} of a write, each after about {}. A reply has the same "
                     "bytes as a retry, and that delay looks like the master's time-out.",
                     address.text(), counted(device.copies.count, "copy", "copies"),
                     duration_text(device.copy_latency.median())),
         "Either the device is dead, or it is only slow. Read a register from it, or look at the master's "
         "error count. If it is dead, check its supply, wiring and address.",
         device.copies.records},
        [&](const Episode& episode) { return episode.address == address; });
}

void check_requests_are_heard(const LineStatistics& line, Inquiry& inquiry) {
    if (line.tally.requests > 0 ||
        (is_serial_line(inquiry.channel()) && 2 * inquiry.troubles.turns() > line.tally.replies) ||
        line.tally.replies < least_unanswered)
        return;
    inquiry.add({.code = "replies_only",
                 .severity = Severity::warning,
                 .text = fmt::format("There are {}, and not one request.",
                                     counted(line.tally.replies, "reply", "replies")),
                 .advice = "Only one direction is heard. On RS232 or four wires, tap the master's wire too, "
                           "with a second -i; in a logic capture, leave out --channel."});
}

/// A master checks free addresses for newcomers all the time. If it does nothing else, it is waiting for this
/// one.
void check_sought_device(const LineStatistics& line, Inquiry& inquiry) {
    if (!line.sought || line.searches.count < least_unanswered || line.searches.count != line.intact_frames)
        return;
    inquiry.add(
        {"silent_device", Severity::error, line.sought,
         fmt::format("The master does nothing but ask whether device {} is there, {}, and gets no answer.",
                     line.sought->text(), counted(line.searches.count, "time")),
         "Check its supply, its wiring, and that its address and bit rate are the master's.",
         line.searches.records});
}

/// False if the misses do not come in runs.
bool check_outages(Address address, const Episodes& silent, Inquiry& inquiry) {
    std::vector<const Incident*> outages;
    std::uint64_t times = 0;
    std::uint64_t missed = 0;
    for (const Incident& incident : inquiry.incidents) {
        if (incident.kind != Incident::Kind::outage || incident.address != address) continue;
        outages.push_back(&incident);
        times += incident.times;
        missed += incident.count;
    }
    if (outages.empty()) return false;
    const DeviceStatistics& device = inquiry.device(address);
    const Channel& channel = inquiry.channel();
    const Incident& last = *outages.back();
    const Incident& longest = **std::ranges::max_element(outages, {}, &Incident::count);
    const bool is_gone = last.goes_on && last.count >= least_unanswered;
    const bool has_runs = times >= 2 && share(missed, silent.count()) >= 0.8;
    if (!is_gone && !has_runs && longest.count < least_outage) return false;

    std::string text;
    if (is_gone) {
        text = fmt::format("Device {} stopped answering {}: after {}, it has left the last {} unanswered.",
                           address.text(), moment_of(last, channel),
                           counted(device.tally.replies, "reply", "replies"), counted(last.count, "request"));
        if (times > 1) text += fmt::format(" It had dropped out {} before.", counted(times - 1, "time"));
    } else if (times == 1) {
        text = fmt::format("Device {} stopped answering {}, and came back after {}.", address.text(),
                           moment_of(last, channel), counted(last.count, "unanswered request"));
    } else {
        text = fmt::format("Device {} dropped out {}, first {}, and left {} unanswered.", address.text(),
                           counted(times, "time"), moment_of(*outages.front(), channel),
                           counted(missed, "request"));
    }
    inquiry.conclude({"lost_device", is_gone ? Severity::error : Severity::warning, address,
                      text + recurrence_of(inquiry.incidents, Incident::Kind::outage, address, channel),
                      advice_for(channel, is_gone ? "Check its supply and its connector, and whether a write "
                                                    "just before changed its address or bit rate."
                                                  : "Look for a dip in its supply or a loose contact, and "
                                                    "for what else switched at that time."),
                      is_gone ? last.records : silent.records()},
                     [&](const Episode& episode) { return episode.address == address; });
    return true;
}

void check_misses(Address address, const Episodes& silent, Inquiry& inquiry) {
    const std::uint64_t requests = inquiry.requests_to(address);
    if (silent.count() < least_outage || share(silent.count(), requests) < 0.05) return;
    const bool retries_pass =
        inquiry.device(address).tally.retries >= least_outage &&
        silent.share_of([](const Episode& episode) { return episode.attempt == 1; }) >= 0.9;
    inquiry.conclude(
        {"missed_requests", Severity::warning, address,
         fmt::format("Device {} left {} of {} unanswered ({}), {}.", address.text(),
                     with_commas(silent.count()), counted(requests, "request"),
                     percent_text(share(silent.count(), requests)),
                     retries_pass ? "and answered when they were sent again" : "here and there"),
         advice_for(inquiry.channel(),
                    "It may be asked too soon after the frame before, or answer after the master's time-out, "
                    "or get the request damaged. Lengthen the master's pause, "
                    "and then its time-out. If neither helps, check its wiring."),
         silent.records()},
        [&](const Episode& episode) { return episode.address == address; });
}

void check_heartbeat(Address address, const DeviceStatistics& device, Inquiry& inquiry) {
    const ChannelStatistics& bus = inquiry.bus;
    const std::string period = duration_text(device.heartbeat_period.median());
    if (has_lost_heartbeat(device, bus)) {
        inquiry.incidents.push_back({.kind = Incident::Kind::lost_heartbeat,
                                     .address = address,
                                     .start = device.heartbeats.last + device.heartbeat_period.median(),
                                     .end = bus.line.end(),
                                     .records = {device.last_heartbeat},
                                     .goes_on = true});
        inquiry.add(
            {"lost_device",
             Severity::error,
             address,
             fmt::format("The heartbeat of device {}, which came every {}, stopped at {}; the capture goes "
                         "on for {}.",
                         address.text(), period, moment_text(device.heartbeats.last, bus.channel().clock),
                         duration_text(bus.line.end() - device.heartbeats.last)),
             "Check its supply and its connector, and whether errors have driven it off the bus.",
             {device.last_heartbeat}});
    } else if (device.missed_heartbeats.count > 0 && !device.heartbeat_period.empty()) {
        const bool whole_bus_paused =
            bus.line.longest_pause + 2 * device.heartbeat_period.median() >= device.longest_heartbeat_pause;
        inquiry.add(
            {"lost_device", Severity::warning, address,
             fmt::format(
                 "The heartbeat of device {}, due every {}, paused {}, for up to {}.{}", address.text(),
                 period, counted(device.missed_heartbeats.count, "time"),
                 duration_text(device.longest_heartbeat_pause),
                 recurrence_of(inquiry.incidents, Incident::Kind::lost_heartbeat, address, bus.channel())),
             whole_bus_paused
                 ? "Nothing else was heard for about as long, so the whole bus stopped, or the capture has a "
                   "cut there, as --trigger makes. Otherwise look for a dip in the supply."
                 : "Look for a dip in its supply, a loose contact, or a bus too busy for it.",
             device.missed_heartbeats.records});
    }
}

}  // namespace

/// A scan asks many empty addresses the same thing, in a few passes, or only who is there.
void find_scan(Inquiry& inquiry) {
    constexpr std::size_t least_probed = 3;
    constexpr std::size_t least_asked_alike = 5;
    constexpr std::size_t least_to_find_nobody = 8;
    std::map<std::uint64_t, std::vector<Address>> asked_alike;
    std::vector<Address> empty;
    const Episodes unanswered = inquiry.open(Episode::Kind::silent);
    for (const auto& [address, silent] : unanswered.by_device()) {
        if (inquiry.device(address).was_heard()) continue;
        const Poll* const poll = inquiry.troubles.polls().find(silent.front().poll);
        const std::uint64_t passes =
            silent.where([](const Episode& episode) { return episode.attempt <= 1; }).count();
        const bool is_over = poll != nullptr && 5 * poll->last_tried <= 4 * inquiry.troubles.turns();
        if (silent.share_of([](const Episode& episode) { return episode.is_probe; }) >= 1) {
            empty.push_back(address);
        } else if (silent.share_of([&, own = &silent](const Episode& episode) {
                       return episode.poll == own->front().poll;
                   }) >= 1 &&
                   (passes <= 2 || is_over)) {
            asked_alike[poll != nullptr ? poll->question : 0].push_back(address);
        }
    }
    if (empty.size() < least_probed) empty.clear();
    for (const auto& [question, addresses] : asked_alike) {
        if (addresses.size() >= least_asked_alike)
            empty.insert(empty.end(), addresses.begin(), addresses.end());
    }
    const bool finds_nobody = inquiry.bus.line.tally.replies + inquiry.bus.line.tally.unsolicited == 0;
    if (empty.empty() || (finds_nobody && empty.size() < least_to_find_nobody)) return;
    std::ranges::sort(empty);
    const auto is_scanned = [&](const Episode& episode) {
        return episode.address && std::ranges::binary_search(empty, *episode.address);
    };
    inquiry.conclude({"address_scan", finds_nobody ? Severity::warning : Severity::info, std::nullopt,
                      fmt::format("The master tried {} addresses in turn, and got no answer from {}.",
                                  empty.size(), finds_nobody ? "any" : "them"),
                      finds_nobody ? advice_for(inquiry.channel(),
                                                "That is a scan that finds nobody. Check the bit rate and "
                                                "parity, the supply, and A and B.")
                                   : "That is normal for a scan. If a device should be at one of them, check "
                                     "its supply and its address.",
                      unanswered.where(is_scanned).records()},
                     is_scanned);
}

void find_silent_device(Inquiry& inquiry) {
    const LineStatistics& line = inquiry.bus.line;
    const bool nobody_answers =
        std::ranges::none_of(inquiry.bus.devices, [](const auto& entry) { return entry.second.was_heard(); });
    auto unanswered = inquiry.open(Episode::Kind::silent).by_device();
    auto failed = inquiry.open().where(&Episode::is_failed_request).by_device();
    for (const auto& [address, device] : inquiry.bus.devices) {
        const Episodes& silent = unanswered[address];
        // A copy among many unanswered requests is a retry that came before the master's time-out was known.
        const bool only_copies =
            device.copies.count == device.tally.replies && 4 * device.copies.count <= silent.count();
        if (silent.count() >= least_unanswered && only_copies && device.tally.unsolicited == 0 &&
            2 * silent.count() >= failed[address].count()) {
            inquiry.conclude(
                {"silent_device", Severity::error, address,
                 fmt::format("Device {} answered none of {}.", address.text(),
                             counted(failed[address].count(), "request")),
                 advice_for(
                     inquiry.channel(),
                     fmt::format("Check its supply, its wiring, and that its address, bit rate and parity "
                                 "are the master's.{}",
                                 nobody_answers ? " No device is heard at all: on RS232 or four wires, tap "
                                                  "the other direction too, with a second -i."
                                                : "")),
                 silent.records()},
                [&, own = address](const Episode& episode) {
                    return episode.address == own && episode.is_failed_request();
                });
        } else if (is_answered_only_by_retries(device, inquiry.bus)) {
            check_retried_writes(address, device, inquiry);
        }
    }
    check_sought_device(line, inquiry);
    check_requests_are_heard(line, inquiry);
}

void find_lost_device(Inquiry& inquiry) {
    auto unanswered = inquiry.open(Episode::Kind::silent).by_device();
    for (const auto& [address, device] : inquiry.bus.devices) {
        const Episodes& silent = unanswered[address];
        if (device.was_heard() && silent.count() >= least_unanswered &&
            !check_outages(address, silent, inquiry))
            check_misses(address, silent, inquiry);
        check_heartbeat(address, device, inquiry);
    }
}

void find_stopped_bus(Inquiry& inquiry) {
    std::uint64_t times = 0;
    std::vector<std::uint64_t> records;
    const Incident* longest = nullptr;
    bool is_stopped = false;
    for (Incident& incident : inquiry.incidents) {
        if (incident.kind != Incident::Kind::stop) continue;
        if (incident.goes_on) incident.end = inquiry.bus.line.end();
        is_stopped = incident.goes_on;
        times += incident.times;
        if (records.size() < Evidence::most_records) records.push_back(incident.records.front());
        if (longest == nullptr || incident.goes_on ||
            incident.end - incident.start > longest->end - longest->start)
            longest = &incident;
    }
    if (longest == nullptr) return;
    const Channel& channel = inquiry.channel();
    std::string text =
        fmt::format("The steady traffic stopped {}, {}.", moment_of(*longest, channel),
                    is_stopped ? "and has not come back"
                               : "and came back after " + duration_text(longest->end - longest->start));
    if (times > 1) text += fmt::format(" It stopped {} in all.", counted(times, "time"));
    inquiry.add({"bus_stopped", is_stopped ? Severity::error : Severity::warning, std::nullopt,
                 text + recurrence_of(inquiry.incidents, Incident::Kind::stop, std::nullopt, channel),
                 "No device is to blame: either the master sent nothing, or the capture did not hear it. "
                 "Look in the master's log for a stop, a restart or a planned pause "
                 "at that time. If it ran, look at how the capture was made.",
                 records});
}

std::string device_state(Address address, const ChannelStatistics& statistics) {
    const DeviceStatistics& device = statistics.devices.at(address);
    if (!device.was_heard() && device.tally.unanswered > 0) return "silent";
    if (!device.was_heard()) return device.is_broadcast ? "broadcast" : "not heard";
    const std::uint64_t heard = device.tally.replies + device.tally.unsolicited;
    if (heard > 0 && heard == device.unreached.count) return "silent";
    if (heard <= device.misheard) return "garbled";
    if (heard - device.misheard == device.refusals.count) return "refusing";
    const Incident* const outage = statistics.troubles.incidents().find_open(Incident::Kind::outage, address);
    if ((outage != nullptr && outage->count >= least_unanswered) || has_lost_heartbeat(device, statistics))
        return "lost";
    return device.state.empty() ? "ok" : device.state;
}

}  // namespace bustap
