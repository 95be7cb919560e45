#pragma once

// Each of these looks for one cause among the episodes that are still open. docs/findings.md gives the rules.

#include "analyzer/findings/inquiry.hpp"

namespace bustap {

// senders.cpp: one sender spoils its own frames.
void find_echo(Inquiry& inquiry);
void find_wrong_checksum(Inquiry& inquiry);
void find_early_release(Inquiry& inquiry);
void find_late_release(Inquiry& inquiry);
void find_other_settings(Inquiry& inquiry);
void find_failing_command(Inquiry& inquiry);

// readability.cpp. True if the line is so unreadable that nothing can be said of its devices.
bool find_unreadable_line(Inquiry& inquiry);

// turn_taking.cpp and second_master.cpp: two talk at once.
void find_second_master(Inquiry& inquiry);
void find_slow_device(Inquiry& inquiry);
void find_duplicate_address(Inquiry& inquiry);

/// Whether the device's replies came after the next request although they were in good time.
bool was_cut_in_on(const DeviceStatistics& device, const ChannelStatistics& bus);

// interference.cpp: damage from outside.
void find_floating_line(Inquiry& inquiry);
void find_noise_after_write(Inquiry& inquiry);
void find_periodic_noise(Inquiry& inquiry);
void find_noisy_device(Inquiry& inquiry);
void find_noisy_bus(Inquiry& inquiry);

// presence.cpp: nothing answers.
void find_scan(Inquiry& inquiry);
void find_silent_device(Inquiry& inquiry);
void find_lost_device(Inquiry& inquiry);
void find_stopped_bus(Inquiry& inquiry);

// These need no episodes: line.cpp and reports.cpp.
void diagnose_line(const ChannelStatistics& statistics, Findings& findings);
void diagnose_reports(Inquiry& inquiry);

}  // namespace bustap
