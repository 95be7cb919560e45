#pragma once

#include "analyzer/findings/finding.hpp"
#include "analyzer/statistics/statistics.hpp"

namespace bustap {

struct Diagnosis {
    Findings findings;                      ///< the gravest first
    std::vector<ListedIncident> incidents;  ///< in the order of time
};

/// What is wrong on each bus, and when it was.
Diagnosis diagnose(const Statistics& statistics);

/// "silent", "lost", what the device itself last said, or "ok".
std::string device_state(Address address, const ChannelStatistics& statistics);

/// What to check when nothing arrives on a live line.
std::string advice_on_silence(const Channel& channel);

}  // namespace bustap
