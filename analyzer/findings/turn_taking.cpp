// Replies that come out of turn: from a slow device, or from two devices at one address.

#include <algorithm>

#include "analyzer/findings/causes.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

bool is_concluded(const Inquiry& inquiry, std::string_view code) {
    return std::ranges::count(inquiry.findings, code, &Finding::code) > 0;
}

/// The damage in the exchanges just after those that the device left unanswered, if there is hardly any
/// other.
Episodes collisions_of(Address address, const Episodes& open, const Inquiry& inquiry) {
    const auto is_in_wake = [&](const Episode& episode) {
        return episode.forerunner && episode.forerunner->was_silent && episode.forerunner->address == address;
    };
    const Episodes disturbed = open.where([](const Episode& episode) {
        return episode.kind != Episode::Kind::silent && !episode.follows_frame;
    });
    Episodes in_wake = disturbed.where(is_in_wake);
    if (in_wake.count() < 3) return {};
    const std::uint64_t unanswered =
        open.of_kind(Episode::Kind::silent)
            .where([&](const Episode& episode) { return episode.address == address; })
            .count();
    const std::uint64_t elsewhere =
        disturbed.where([&](const Episode& episode) { return !episode.involves(address); }).count();
    const std::uint64_t other_turns =
        inquiry.troubles.turns() - std::min(inquiry.troubles.turns(), 2 * unanswered);
    const double rate = share(in_wake.count(), unanswered);
    return rate >= 0.15 && rate >= 5 * share(elsewhere, other_turns) && in_wake.count() >= elsewhere &&
                   4 * in_wake.count() >= disturbed.count()
               ? in_wake
               : Episodes{};
}

/// A reply also seems late if noise has destroyed its request, or if it is a second device's.
Evidence late_replies(Address address, const DeviceStatistics& device, const Inquiry& inquiry) {
    Evidence late = device.replies_to_retries.count > device.second_replies.count ? device.replies_to_retries
                                                                                  : Evidence{};
    if (!was_cut_in_on(device, inquiry.bus)) late.merge(device.overtaken);
    if (late.count == 0 || !is_serial_line(inquiry.channel())) return late;
    const Episodes open = inquiry.open();
    const bool is_unexplained = open.of_kind(Episode::Kind::out_of_turn).by_device().contains(address);
    const Episodes other_harm = open.where([&](const Episode& episode) {
        return episode.harms_frame() && !(episode.forerunner && episode.forerunner->was_silent);
    });
    return is_unexplained && 4 * late.count >= other_harm.count() &&
                   2 * late.count >= device.second_replies.count
               ? late
               : Evidence{};
}

void check_slow(Address address, const DeviceStatistics& device, const Episodes& collisions,
                Inquiry& inquiry) {
    const Evidence late = late_replies(address, device, inquiry);
    if (late.count == 0 && device.over_limit.count == 0 && collisions.empty()) return;

    std::string text = fmt::format("Device {} is slow:", address.text());
    const std::string replies = counted(device.tally.replies, "reply", "replies");
    if (device.over_limit.count > 0) {
        text +=
            fmt::format(" {} of {} took longer than the protocol's {}.", with_commas(device.over_limit.count),
                        replies, duration_text(inquiry.channel().limits().reply));
    }
    if (late.count > 0)
        text +=
            fmt::format(" {} of {} came after the master had given up.", with_commas(late.count), replies);
    if (!collisions.empty())
        text += fmt::format(
            " {}, the exchange after one that it had left unanswered was disturbed, as by its late reply; "
            "other exchanges are not.",
            counted(collisions.count(), "time"));
    // A late reply is taken for a quick one to the retry, so its true latency is not among these.
    if (!device.tally.latency.empty() && device.replies_to_retries.count == 0 && collisions.empty())
        text += fmt::format(" The slowest took {}.", duration_text(device.tally.latency.max()));
    const std::uint64_t given_up = late.count + collisions.count();
    Evidence all = late;
    all.merge(device.over_limit);
    const double rate = share(all.count + collisions.count(), device.tally.requests);
    const bool explains_misses = given_up > 0 && 8 * given_up >= device.tally.unanswered;
    // Replies that pile up behind each other reach beyond the next exchange.
    const bool explains_all =
        given_up >= 3 &&
        inquiry.open().where([&](const Episode& episode) { return !episode.involves(address); }).count() <=
            2 * device.tally.unanswered;
    inquiry.conclude(
        {"slow_device",
         collisions.empty() ? std::min(severity_for(rate), Severity::warning) : severity_for(rate), address,
         text,
         "Lengthen the master's time-out, or ask the device for less at a time. A late reply can collide "
         "with the next request.",
         all.count > 0 ? all.records : collisions.records()},
        [&](const Episode& episode) {
            const bool is_of_dead_device = episode.kind == Episode::Kind::silent && episode.address &&
                                           !inquiry.device(*episode.address).was_heard();
            return (explains_misses && episode.involves(address)) || (explains_all && !is_of_dead_device);
        });
}

/// Two replies that overlap give junk of about a reply's size, which differs each time.
bool are_collisions(Address address, const Episodes& garbled, const Inquiry& inquiry) {
    const auto is_reply_sized = [](const Episode& episode) {
        return episode.shape.due_size == 0 || (2 * episode.shape.size + 2 >= episode.shape.due_size &&
                                               episode.shape.size <= 2 * episode.shape.due_size + 8);
    };
    const auto is_slightly_damaged = [](const Episode& episode) {
        return episode.shape.start_is_right && episode.shape.size == episode.shape.due_size;
    };
    // Two equal replies may pass as one, so only the polls that fail count.
    const double failed = share(garbled.count(), inquiry.fate_of_polls(garbled).tries);
    return garbled.count() >= 5 && failed >= 0.65 && garbled.share_of(is_reply_sized) >= 0.6 &&
           (failed >= 0.9 || garbled.share_of(is_slightly_damaged) < 0.4) &&
           inquiry.stands_out(address, garbled.count());
}

void check_duplicate(Address address, const DeviceStatistics& device, const Episodes& garbled,
                     Inquiry& inquiry) {
    Evidence proof = device.address_clashes;
    std::string text = proof.count > 0 ? " One of them objected when the other claimed the address." : "";
    // One change of identity is a device that was replaced, and on a line with an echo all comes twice.
    if (device.identity_changes.count >= 2 ||
        (device.identity_changes.count == 1 && device.second_replies.count > 0)) {
        text += fmt::format(" Its identity changed {}.", counted(device.identity_changes.count, "time"));
        proof.merge(device.identity_changes);
    }
    const bool has_rival = is_concluded(inquiry, "two_masters") || is_concluded(inquiry, "slow_device") ||
                           inquiry.bus.line.echoes.count > 0;
    // A request that noise has destroyed also leaves a reply without one.
    if (device.second_replies.count >= 2 && !has_rival &&
        2 * device.second_replies.count > inquiry.open().where(&Episode::harms_frame).count()) {
        text += fmt::format(" {} came when the request already had one.",
                            counted(device.second_replies.count, "reply", "replies"));
        proof.merge(device.second_replies);
    }
    const bool collides = is_serial_line(inquiry.channel()) && are_collisions(address, garbled, inquiry);
    if (collides) {
        text += fmt::format(" After {} of {} to it came junk of about a reply's size, different each time.",
                            with_commas(garbled.count()), counted(device.tally.requests, "request"));
    }
    if (text.empty()) return;
    inquiry.conclude(
        {"duplicate_address", Severity::error, address,
         fmt::format("Two devices seem to share address {}.{}", address.text(), text),
         fmt::format(
             "Disconnect one device at a time until the address falls silent, and give the spare one an "
             "address of its own.{}",
             proof.count == 0
                 ? " If there is only one, its own connection is very bad: check its terminals and ground."
                 : ""),
         proof.count > 0 ? proof.records : garbled.records()},
        [&](const Episode& episode) {
            return (collides || device.second_replies.count > 0) && episode.involves(address);
        });
}

}  // namespace

void find_slow_device(Inquiry& inquiry) {
    // The device that misses the most comes first, so that its neighbours are cleared before their turn.
    std::vector<std::pair<std::uint64_t, Address>> order;
    for (const auto& [address, device] : inquiry.bus.devices)
        order.emplace_back(device.tally.unanswered, address);
    std::ranges::stable_sort(order, std::greater(), [](const auto& entry) { return entry.first; });
    const Episodes disturbed =
        inquiry.open().where([](const Episode& episode) { return episode.kind != Episode::Kind::silent; });
    for (const auto& [unanswered, address] : order) {
        const bool may_collide = unanswered > 0 && disturbed.count() >= 3;
        check_slow(address, inquiry.device(address),
                   may_collide ? collisions_of(address, inquiry.open(), inquiry) : Episodes{}, inquiry);
    }
}

void find_duplicate_address(Inquiry& inquiry) {
    auto garbled = inquiry.open(Episode::Kind::garbled).by_device();
    for (const auto& [address, device] : inquiry.bus.devices)
        check_duplicate(address, device, garbled[address], inquiry);
}

}  // namespace bustap
