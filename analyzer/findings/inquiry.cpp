#include "analyzer/findings/inquiry.hpp"

#include <algorithm>

namespace bustap {

Episodes Episodes::where(const EpisodeTest& test) const {
    Episodes some;
    for (const Episode* const episode : members_) {
        if (test(*episode)) some.add(*episode);
    }
    return some;
}

std::map<Address, Episodes> Episodes::by_device() const {
    std::map<Address, Episodes> groups;
    for (const Episode* const episode : members_) {
        if (episode->address) groups[*episode->address].add(*episode);
    }
    return groups;
}

std::vector<std::uint64_t> Episodes::records() const {
    std::vector<std::uint64_t> numbers(std::min(members_.size(), Evidence::most_records));
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = members_[i]->record;
    return numbers;
}

Inquiry::Inquiry(const ChannelStatistics& statistics)
    : bus(statistics),
      troubles(statistics.troubles.settled()),
      incidents(troubles.incidents().all()),
      episodes_(troubles.episodes().all()),
      causes_(episodes_.size()) {}

Episodes Inquiry::open() const {
    Episodes rest;
    for (std::size_t i = 0; i < episodes_.size(); ++i) {
        if (causes_[i].empty()) rest.add(episodes_[i]);
    }
    return rest;
}

void Inquiry::conclude(Finding finding, const EpisodeTest& explains) {
    for (std::size_t i = 0; i < episodes_.size(); ++i) {
        if (causes_[i].empty() && explains(episodes_[i])) causes_[i] = finding.code;
    }
    add(std::move(finding));
}

std::string_view Inquiry::cause_of(const Incident& incident) const {
    const auto belongs = [&](const Episode& episode) {
        return incident.kind == Incident::Kind::damage
                   ? episode.harms_frame()
                   : episode.kind == Episode::Kind::silent && episode.address == incident.address;
    };
    // The episode that stands for the incident's first ones may lie before it.
    const auto start = std::ranges::upper_bound(episodes_, incident.records.front(), {}, &Episode::record);
    const auto earlier = std::find_if(std::make_reverse_iterator(start), episodes_.rend(), belongs);
    std::map<std::string_view, std::uint64_t> votes;
    for (auto episode = earlier == episodes_.rend() ? start : std::prev(earlier.base());
         episode != episodes_.end() && episode->turn <= incident.last_turn; ++episode) {
        if (belongs(*episode)) ++votes[causes_[static_cast<std::size_t>(episode - episodes_.begin())]];
    }
    const auto most = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
    return most == votes.end() ? "" : most->first;
}

Inquiry::Fate Inquiry::fate_of_polls(const Episodes& episodes) const {
    std::map<std::uint64_t, std::uint64_t> counts;
    for (const Episode* const episode : episodes.members()) counts[episode->poll] += episode->weight;
    Fate fate;
    for (const auto& [key, count] : counts) {
        const Poll* const poll = troubles.polls().find(key);
        if (poll == nullptr) continue;
        fate.tries += poll->tries;
        fate.answers += poll->answers;
    }
    fate.tries = std::max(fate.tries, episodes.count());
    return fate;
}

bool Inquiry::stands_out(Address address, std::uint64_t own_damage) const {
    constexpr double times_the_rest = 4;
    const Episodes elsewhere = open().where([&](const Episode& episode) {
        const bool is_own = episode.kind == Episode::Kind::stray || episode.kind == Episode::Kind::bad_request
                                ? episode.forerunner && episode.forerunner->address == address
                                : episode.address == address;
        return episode.is_damage() && !is_own;
    });
    const Tally& tally = device(address).tally;
    const std::uint64_t own_frames = std::max(tally.requests + tally.unsolicited, own_damage);
    const std::uint64_t frames = std::max(bus.line.frames, 2 * troubles.turns());
    return share(own_damage, own_frames) >=
           times_the_rest * share(elsewhere.count(), std::max(frames, own_frames + 1) - own_frames);
}

Severity severity_for(double failed_share) {
    if (failed_share < 0.001) return Severity::info;
    return failed_share < 0.1 ? Severity::warning : Severity::error;
}

}  // namespace bustap
