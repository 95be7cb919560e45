// Frames that come out of turn: from a slow device, from two devices at one address, or from a second master.

#include <algorithm>

#include "analyzer/findings/diagnosis.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t least_interruptions = 3;

/// A reply after the next request looks the same whether the device was slow or another master cut in. If it
/// took no longer than replies that were waited for, the device is not to blame. With no times, all that
/// tells is whether it happens to one device or to several.
bool was_cut_in_on(const DeviceStatistics& device, const ChannelStatistics& statistics) {
    if (device.overtaken.count == 0) return false;
    Duration waited_for{};
    std::uint64_t overtaken = 0;
    for (const auto& [address, other] : statistics.devices) {
        waited_for = std::max(waited_for, other.slowest_in_turn);
        overtaken += other.overtaken.count;
    }
    if (device.overtaken_latency.empty())
        return share(device.overtaken.count, overtaken) < 0.8 && overtaken >= least_interruptions;
    return device.overtaken_latency.median() <= waited_for + statistics.channel().resolution;
}

void check_slow(Address address, const DeviceStatistics& device, const ChannelStatistics& statistics,
                Findings& findings) {
    Evidence late = device.replies_to_retries;
    if (!was_cut_in_on(device, statistics)) late.merge(device.overtaken);
    if (late.count == 0 && device.over_limit.count == 0) return;

    std::string text = fmt::format("Device {} is slow:", address.text());
    const std::string replies = counted(device.tally.replies, "reply", "replies");
    if (device.over_limit.count > 0) {
        text +=
            fmt::format(" {} of {} took longer than the protocol's {}.", with_commas(device.over_limit.count),
                        replies, duration_text(statistics.channel().limits().reply));
    }
    if (late.count > 0)
        text +=
            fmt::format(" {} of {} came after the master had given up.", with_commas(late.count), replies);
    // A late reply is taken for a quick one to the retry, so its true latency is not among these.
    if (!device.tally.latency.empty() && device.replies_to_retries.count == 0)
        text += fmt::format(" The slowest took {}.", duration_text(device.tally.latency.max()));
    late.merge(device.over_limit);
    findings.push_back({"slow_device",
                        share(late.count, device.tally.replies) >= 0.001 ? Severity::warning : Severity::info,
                        address, text,
                        "Lengthen the master's time-out, or ask the device for less at a time. A late reply "
                        "can collide with the next request.",
                        late.records});
}

void check_duplicate(Address address, const DeviceStatistics& device, const ChannelStatistics& statistics,
                     Findings& findings) {
    Evidence proof = device.address_clashes;
    std::string text = proof.count > 0 ? " One of them objected when the other claimed the address." : "";
    // One change of identity is a device that was replaced, and on a line with an echo all comes twice.
    if (device.identity_changes.count >= 2 ||
        (device.identity_changes.count == 1 && device.second_replies.count > 0)) {
        text += fmt::format(" Its identity changed {}.", counted(device.identity_changes.count, "time"));
        proof.merge(device.identity_changes);
    }
    if (device.second_replies.count >= 2 && statistics.line.echoes.count == 0) {
        text += fmt::format(" {} came when the request already had one.",
                            counted(device.second_replies.count, "reply", "replies"));
        proof.merge(device.second_replies);
    }
    if (proof.count == 0) return;
    findings.push_back({"duplicate_address", Severity::error, address,
                        fmt::format("Two devices seem to share address {}.{}", address.text(), text),
                        "Disconnect one device at a time until the address falls silent, and give the spare "
                        "one an address of its own.",
                        proof.records});
}

void check_masters(const ChannelStatistics& statistics, Findings& findings) {
    const Protocol* const protocol = statistics.channel().protocol;
    if (protocol == nullptr || protocol->masters_take_turns || statistics.channel().relayed) return;
    Evidence proof;
    for (const auto& [address, device] : statistics.devices) {
        if (was_cut_in_on(device, statistics)) proof.merge(device.overtaken);
    }
    if (proof.count < statistics.line.interruptions.count) proof = statistics.line.interruptions;
    if (proof.count < least_interruptions) return;
    findings.push_back(
        {"two_masters", Severity::error, std::nullopt,
         fmt::format("{} were sent while the reply to another was still due, as if from a second master.",
                     counted(proof.count, "request")),
         "Look for a panel, gateway or laptop that polls beside the controller. If there is none, the master "
         "does not wait for replies.",
         proof.records});
}

}  // namespace

void diagnose_turn_taking(const ChannelStatistics& statistics, Findings& findings) {
    check_masters(statistics, findings);
    for (const auto& [address, device] : statistics.devices) {
        check_duplicate(address, device, statistics, findings);
        check_slow(address, device, statistics, findings);
    }
}

}  // namespace bustap
