#pragma once

// docs/findings.md gives the rule for each finding.

#include "analyzer/findings/finding.hpp"
#include "analyzer/statistics/statistics.hpp"

namespace bustap {

/// What is wrong on the bus, the gravest first.
Findings diagnose(const Statistics& statistics);

/// "silent", "lost", what the device itself last said, or "ok".
std::string device_state(const DeviceStatistics& device, const Statistics& statistics);

/// What to check when nothing arrives on a live line.
std::string advice_on_silence(const CaptureInfo& capture);

// The parts of `diagnose`:

/// True if the line is so unreadable that nothing can be said of its devices.
bool diagnose_readability(const Statistics& statistics, Findings& findings);

void diagnose_line(const Statistics& statistics, Findings& findings);
void diagnose_damage(const Statistics& statistics, Findings& findings);
void diagnose_presence(const Statistics& statistics, Findings& findings);
void diagnose_turn_taking(const Statistics& statistics, Findings& findings);
void diagnose_reports(const Statistics& statistics, Findings& findings);

}  // namespace bustap
