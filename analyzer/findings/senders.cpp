// Faults in which one sender spoils its own frames, in the same way each time.

#include <algorithm>

#include "analyzer/findings/causes.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

/// The damaged frames of the master, or of one device.
struct Sender {
    std::string name() const {
        if (is_master) return "the master";
        return address ? "device " + address->text() : "a device";
    }

    /// No device can answer a master that it cannot read.
    bool accounts_for(const Episode& episode) const {
        if (is_master) return episode.kind != Episode::Kind::garbled || !episode.address;
        return address ? episode.involves(*address)
                       : episode.kind == Episode::Kind::garbled && !episode.address;
    }

    double share_of_its_frames(const Episodes& some, const Inquiry& inquiry) const {
        return share(some.count(), address ? inquiry.fate_of_polls(some).tries : inquiry.troubles.turns());
    }

    bool is_master = false;
    std::optional<Address> address;
    Episodes damaged;
};

std::vector<Sender> senders_of_damage(const Inquiry& inquiry) {
    const Episodes garbled = inquiry.open(Episode::Kind::garbled);
    std::vector<Sender> senders{{true, std::nullopt, inquiry.open(Episode::Kind::bad_request)}};
    for (const auto& [address, own] : garbled.by_device()) senders.push_back({false, address, own});
    return senders;
}

bool has_weak_checksum(const Channel& channel) {
    return channel.framing != nullptr && channel.framing->wire_rules != nullptr &&
           channel.framing->wire_rules->has_weak_checksum;
}

/// Whether no other device's sound replies come sooner than this one's.
bool is_quickest(Address address, const Inquiry& inquiry) {
    const Histogram& own = inquiry.device(address).tally.latency;
    return own.empty() || std::ranges::all_of(inquiry.bus.devices, [&](const auto& other) {
               const Histogram& theirs = other.second.tally.latency;
               return theirs.empty() || own.median() <= theirs.median() + inquiry.channel().resolution +
                                                            std::chrono::milliseconds(16);
           });
}

/// The share of garbled replies that start as most others to the same request do.
double share_garbled_alike(const Episodes& garbled) {
    std::map<std::pair<std::uint64_t, std::uint32_t>, std::uint64_t> starts;
    for (const Episode* const episode : garbled.members()) {
        // Out of step, the third byte already holds bits of the data.
        const unsigned ignored = episode->shape.first_byte_is_right ? 0xFFU : 0U;
        starts[{episode->poll, episode->shape.start | ignored}] += episode->weight;
    }
    std::map<std::uint64_t, std::uint64_t> commonest;
    for (const auto& [start, count] : starts)
        commonest[start.first] = std::max(commonest[start.first], count);
    std::uint64_t alike = 0;
    for (const auto& [poll, count] : commonest) alike += count > 1 ? count : 0;
    return share(alike, garbled.count());
}

void check_poll(const Poll& poll, const Episodes& failed, Inquiry& inquiry) {
    if (failed.count() < 3 || share(poll.answers, poll.tries) > 0.05 ||
        share(failed.count(), poll.tries) < 0.8)
        return;
    const bool others_pass = std::ranges::any_of(inquiry.troubles.polls().all(), [&](const auto& entry) {
        const Poll& other = entry.second;
        return other.address == poll.address && other.answers >= 3 &&
               share(other.answers, other.tries) >= 0.8 && other.last_answered > failed.front().turn &&
               other.first_answered < poll.last_tried;
    });
    const std::size_t size = failed.front().shape.size;
    const bool is_cut = failed.share_of([&](const Episode& episode) {
        return episode.shape.start_is_right && episode.shape.size == size &&
               (size < episode.shape.due_size || episode.shape.due_size == 0);
    }) >= 0.8;
    const bool is_ignored = share(failed.of_kind(Episode::Kind::silent).count(), failed.count()) >= 0.8;
    if (!(is_cut && (others_pass || failed.front().shape.due_size != 0)) && !(is_ignored && others_pass))
        return;
    inquiry.conclude(
        {"failing_command", Severity::error, poll.address,
         fmt::format("Device {} fails {} in {} of {}{}: {}.", poll.address.text(), poll.title,
                     with_commas(failed.count()), counted(poll.tries, "try", "tries"),
                     others_pass ? ", while its other requests pass" : "",
                     is_cut ? "each reply stops after " + counted(size, "byte") : "it gives no reply"),
         is_cut ? "A buffer in the device, or in a converter on the way, is too small, or a driver is "
                  "switched off by a timer. Ask for less at a time."
                : "The wiring and the address are right. Check in the device's manual that it knows this "
                  "request, and how much it gives at a time.",
         failed.records()},
        [&](const Episode& episode) { return episode.poll == poll.key; });
}

}  // namespace

void find_echo(Inquiry& inquiry) {
    const Evidence& whole = inquiry.bus.line.echoes;
    const auto is_cut_echo = [](const Episode& episode) { return episode.shape.repeats_request; };
    const Episodes cut = inquiry.open(Episode::Kind::garbled).where(is_cut_echo);
    if (whole.count == 0 && (cut.empty() || 2 * cut.count() < inquiry.troubles.turns())) return;
    const std::string text =
        whole.count > 0 ? fmt::format("Requests come back as they were sent ({}){}.",
                                      counted(whole.count, "echo", "echoes"),
                                      inquiry.bus.line.tally.replies > 0 ? ", and are then answered"
                                                                         : ", with no reply behind them")
                        : fmt::format("What came back is the start of the request itself ({}).",
                                      counted(cut.count(), "time"));
    inquiry.conclude({"echo", whole.count > 0 ? Severity::warning : Severity::error, std::nullopt, text,
                      "An adapter or repeater sends back what it transmits. Switch its echo off, or have the "
                      "master discard it.",
                      whole.count > 0 ? whole.records : cut.records()},
                     // Until an echo is proven, each request that it doubles passes for an unanswered one.
                     [&](const Episode& episode) {
                         return is_cut_echo(episode) ||
                                (whole.count > 0 && episode.record < whole.records.front());
                     });
}

void find_wrong_checksum(Inquiry& inquiry) {
    const bool is_weak = has_weak_checksum(inquiry.channel());
    for (const Sender& sender : senders_of_damage(inquiry)) {
        const Episodes mistaken = sender.damaged.where(
            [](const Episode& episode) { return !episode.shape.checksum_mistake.empty(); });
        if (mistaken.empty()) continue;
        const std::string_view mistake =
            mistaken.members()[mistaken.members().size() / 2]->shape.checksum_mistake;
        const auto has_mistake = [&](const Episode& episode) {
            return episode.shape.checksum_mistake == mistake;
        };
        const Episodes alike = mistaken.where(has_mistake);
        if (alike.count() < (is_weak ? 3 : 1) ||
            share(alike.count(), sender.damaged.count()) < (is_weak ? 0.8 : 0.5) ||
            sender.share_of_its_frames(alike, inquiry) < 0.4)
            continue;
        inquiry.conclude(
            {"wrong_checksum", Severity::error, sender.address,
             fmt::format("In {} from {}, the checksum is computed wrongly: {}.",
                         counted(alike.count(), "frame"), sender.name(), mistake),
             "The line is sound. Correct the sender's program, or look for a setting of the checksum or its "
             "byte order.",
             alike.records()},
            [&](const Episode& episode) { return has_mistake(episode) || sender.accounts_for(episode); });
    }
}

void find_early_release(Inquiry& inquiry) {
    for (const Sender& sender : senders_of_damage(inquiry)) {
        const Episodes clipped =
            sender.damaged.where([](const Episode& episode) { return episode.shape.only_end_is_wrong; });
        if (clipped.count() < (has_weak_checksum(inquiry.channel()) ? 4 : 2) ||
            share(clipped.count(), sender.damaged.count()) < 0.8)
            continue;
        // A driver does it to every frame, though the lost bits of some happen to be those of an idle line.
        if (sender.share_of_its_frames(clipped, inquiry) < 0.25) continue;
        inquiry.conclude({"driver_timing", Severity::error, sender.address,
                          fmt::format("In {} from {}, only the last byte is wrong or missing: its driver "
                                      "lets go of the line too early.",
                                      counted(clipped.count(), "frame"), sender.name()),
                          "The driver must stay on until the last stop bit is out. Lengthen the delay after "
                          "sending (RTS or DE), or use a converter that switches by itself.",
                          clipped.records()},
                         [&](const Episode& episode) { return sender.accounts_for(episode); });
    }
}

void find_late_release(Inquiry& inquiry) {
    const auto lacks_start = [](const Episode& episode) {
        const DamageShape& shape = episode.shape;
        return shape.only_start_is_wrong ||
               (shape.start_is_known && !shape.first_byte_is_right && !shape.lacks_end_delimiter &&
                (shape.due_size == 0 || shape.size <= shape.due_size));
    };
    Episodes clipped;
    std::string names;
    std::vector<Address> devices;
    for (const auto& [address, garbled] : inquiry.open(Episode::Kind::garbled).by_device()) {
        const double mended =
            garbled.share_of([](const Episode& episode) { return episode.shape.only_start_is_wrong; });
        const Inquiry::Fate fate = inquiry.fate_of_polls(garbled);
        // Where every reply is lost, only one that is sound behind its start tells this from other causes.
        const bool some_pass = share(fate.answers, fate.tries) >= 0.1;
        const bool is_proven = mended >= 0.6 && (garbled.count() >= 5 ||
                                                 (garbled.count() >= 2 && 4 * garbled.count() >= fate.tries));
        const bool fits = garbled.count() >= 4 && garbled.share_of(lacks_start) >= 0.85 &&
                          (some_pass || mended >= 0.15) && is_quickest(address, inquiry);
        if ((!is_proven && !fits) || !inquiry.stands_out(address, garbled.count())) continue;
        for (const Episode* const episode : garbled.members()) clipped.add(*episode);
        devices.push_back(address);
        names.append(names.empty() ? "" : ", ").append(address.text());
    }
    if (devices.empty()) return;
    inquiry.conclude(
        {"driver_timing", Severity::error,
         devices.size() == 1 ? std::optional(devices.front()) : std::nullopt,
         fmt::format("The start of {} from device {} is lost. Either the master still drives the line when "
                     "they begin, or the device switches its own driver on too late.",
                     counted(clipped.count(), "reply", "replies"), names),
         "Lengthen the device's delay before its reply. If that helps, the master lets go too late: shorten "
         "its delay after sending (RTS or DE).",
         clipped.records()},
        [&](const Episode& episode) {
            return std::ranges::any_of(devices, [&](Address device) { return episode.involves(device); });
        });
}

void find_other_settings(Inquiry& inquiry) {
    for (const auto& [address, garbled] : inquiry.open(Episode::Kind::garbled).by_device()) {
        const Episodes unlike =
            garbled.where([](const Episode& episode) { return !episode.shape.start_is_right; });
        if (unlike.count() < 3 || share(unlike.count(), inquiry.requests_to(address)) < 0.6 ||
            share(inquiry.device(address).tally.replies - inquiry.device(address).copies.count,
                  inquiry.requests_to(address)) > 0.05 ||
            share_garbled_alike(unlike) < 0.85 || !inquiry.stands_out(address, garbled.count()))
            continue;
        const bool starts_right =
            unlike.share_of([](const Episode& episode) { return episode.shape.first_byte_is_right; }) >= 0.85;
        inquiry.conclude(
            {"device_settings", Severity::error, address,
             fmt::format("Something answers {} of {} to device {}, garbled in the same way each time{}.",
                         with_commas(unlike.count()), counted(inquiry.requests_to(address), "request"),
                         address.text(), starts_right ? ", and with its first byte right" : ""),
             starts_right
                 ? "The device sends with another parity or other stop bits than the master. Set both alike."
                 : "That is not noise, which differs each time. Compare the device's bit rate and parity "
                   "with the master's, and try A and B swapped. If "
                   "the same comes with the device unplugged, it is the master's own adapter.",
             unlike.records()},
            [&, device = address](const Episode& episode) { return episode.involves(device); });
    }
}

void find_failing_command(Inquiry& inquiry) {
    std::map<std::pair<Address, std::uint64_t>, Episodes> by_poll;
    const Episodes failed = inquiry.open().where(&Episode::is_failed_request);
    for (const Episode* const episode : failed.members()) {
        if (episode->address) by_poll[{*episode->address, episode->poll}].add(*episode);
    }
    for (const auto& [key, own] : by_poll) {
        if (const Poll* const poll = inquiry.troubles.polls().find(key.second))
            check_poll(*poll, own, inquiry);
    }
}

}  // namespace bustap
