#pragma once

// docs/findings.md gives the rule for each finding.

#include "analyzer/findings/finding.hpp"
#include "analyzer/statistics/statistics.hpp"

namespace bustap {

/// What is wrong on each bus, the gravest first.
Findings diagnose(const Statistics& statistics);

/// "silent", "lost", what the device itself last said, or "ok".
std::string device_state(const DeviceStatistics& device, const ChannelStatistics& statistics);

/// What to check when nothing arrives on a live line.
std::string advice_on_silence(const Channel& channel);

// The parts of `diagnose`:

/// True if the line is so unreadable that nothing can be said of its devices.
bool diagnose_readability(const ChannelStatistics& statistics, Findings& findings);

void diagnose_line(const ChannelStatistics& statistics, Findings& findings);
void diagnose_damage(const ChannelStatistics& statistics, Findings& findings);
void diagnose_presence(const ChannelStatistics& statistics, Findings& findings);
void diagnose_turn_taking(const ChannelStatistics& statistics, Findings& findings);
void diagnose_reports(const ChannelStatistics& statistics, Findings& findings);

}  // namespace bustap
