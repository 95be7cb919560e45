#pragma once

#include <functional>
#include <map>

#include "analyzer/findings/finding.hpp"
#include "analyzer/statistics/channel_statistics.hpp"

namespace bustap {

using EpisodeTest = std::function<bool(const Episode&)>;

/// Some of an inquiry's episodes. All figures go by their weights.
class Episodes {
public:
    void add(const Episode& episode) {
        members_.push_back(&episode);
        count_ += episode.weight;
    }

    std::uint64_t count() const { return count_; }
    bool empty() const { return members_.empty(); }
    const Episode& front() const { return *members_.front(); }
    const std::vector<const Episode*>& members() const { return members_; }

    Episodes where(const EpisodeTest& test) const;
    Episodes of_kind(Episode::Kind kind) const {
        return where([kind](const Episode& episode) { return episode.kind == kind; });
    }
    double share_of(const EpisodeTest& test) const { return share(where(test).count(), count()); }

    /// Those that have no address are left out.
    std::map<Address, Episodes> by_device() const;

    /// The first few.
    std::vector<std::uint64_t> records() const;

private:
    std::vector<const Episode*> members_;
    std::uint64_t count_ = 0;
};

/// The search for the causes on one channel. Causes are tried from the one with the most particular evidence
/// to the one with the least. Each takes the episodes that it explains, and the rest compete for what is
/// left.
class Inquiry {
public:
    explicit Inquiry(const ChannelStatistics& statistics);
    Inquiry(const Inquiry&) = delete;
    Inquiry& operator=(const Inquiry&) = delete;
    ~Inquiry() = default;

    /// Those that nothing explains yet.
    Episodes open() const;
    Episodes open(Episode::Kind kind) const { return open().of_kind(kind); }

    void conclude(Finding finding, const EpisodeTest& explains);

    /// For a finding that is about no episode.
    void add(Finding finding) { findings.push_back(std::move(finding)); }

    /// Of the finding that explains most of the incident's episodes; empty if none does.
    std::string_view cause_of(const Incident& incident) const;

    const Channel& channel() const { return bus.channel(); }
    const DeviceStatistics& device(Address address) const { return bus.devices.at(address); }
    std::uint64_t requests_to(Address address) const { return device(address).tally.requests; }

    /// How the polls in which these episodes lie have fared.
    struct Fate {
        std::uint64_t tries = 0;
        std::uint64_t answers = 0;
    };
    Fate fate_of_polls(const Episodes& episodes) const;

    /// Whether this much damage at a device stands out from that of the rest of the bus.
    bool stands_out(Address address, std::uint64_t own_damage) const;

    const ChannelStatistics& bus;
    const Troubles troubles;
    std::vector<Incident> incidents;
    Findings findings;

private:
    std::vector<Episode> episodes_;
    std::vector<std::string_view> causes_;  ///< for each episode
};

/// Error if a tenth goes wrong, and info if under a thousandth does.
Severity severity_for(double failed_share);

}  // namespace bustap
