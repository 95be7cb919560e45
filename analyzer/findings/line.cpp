// Faults of the line, of its timing, and of the capture itself.

#include "analyzer/findings/causes.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

void add(Findings& findings, std::string_view code, Severity severity, const Evidence& evidence,
         std::string text, std::string advice) {
    findings.push_back({code, severity, std::nullopt, std::move(text), std::move(advice), evidence.records});
}

void check_controller(const LineStatistics& line, Findings& findings) {
    if (line.controller_states.count == 0) return;
    add(findings, "controller_state", line.controller_was_silenced ? Severity::error : Severity::warning,
        line.controller_states,
        fmt::format("The CAN controller of the capture counted so many errors that it was {}.",
                    line.controller_states.listing()),
        "If no other frame is heard, nobody acknowledges or the bit rates differ: check the rate, and that a "
        "second node runs. Otherwise check the termination at both ends, and the stubs.");
}

void check_line_errors(const LineStatistics& line, Findings& findings) {
    if (line.line_errors.count == 0) return;
    const bool systematic = share(line.line_errors.count, line.frames) >= 0.25 && line.line_errors.count >= 3;
    add(findings, "line_errors", systematic ? Severity::warning : Severity::info, line.line_errors,
        fmt::format("{} of {} came with parity or framing errors, although their checksums are right.",
                    with_commas(line.line_errors.count), counted(line.frames, "frame")),
        systematic ? "The port's parity or stop bits differ from the sender's. Try -b auto."
                   : "Watch whether they become more; some adapters also blame the bytes next to a bad one.");
}

void check_frame_timing(const ChannelStatistics& statistics, Findings& findings) {
    const LineStatistics& line = statistics.line;
    const TimeLimits limits = statistics.channel().limits();
    if (line.pauses.count > 0) {
        add(findings, "pause_in_frame", Severity::warning, line.pauses,
            fmt::format("{} paused for more than {} between two characters.",
                        counted(line.pauses.count, "frame"), duration_text(limits.pause_in_frame)),
            "A strict receiver drops such a frame. The sender is being interrupted, or a converter passes "
            "its bytes on in pieces.");
    }
    if (line.short_gaps.count > 0) {
        add(findings, "short_gap", Severity::warning, line.short_gaps,
            fmt::format("{} of {} began too soon after the one before; the protocol asks for {} before a "
                        "request and {} before a reply.",
                        with_commas(line.short_gaps.count), counted(line.frames, "frame"),
                        duration_text(limits.before_request), duration_text(limits.before_reply)),
            "A strict receiver takes the two for one frame. Raise the sender's delay between frames.");
    }
}

void check_completeness(const ChannelStatistics& statistics, Findings& findings) {
    const LineStatistics& line = statistics.line;
    if (line.gaps.count > 0) {
        add(findings, "capture_gap", Severity::warning, line.gaps,
            fmt::format("The capture has {}{}: {}.", counted(line.gaps.count, "gap"),
                        line.lost_bytes > 0
                            ? fmt::format(", with at least {} lost", counted(line.lost_bytes, "byte"))
                            : "",
                        line.gaps.listing()),
            "This is a fault of the capture and not of the bus. What happened in the gaps is not known.");
    }
    if (statistics.untracked.count > 0) {
        add(findings, "tracking_limit", Severity::info, statistics.untracked,
            fmt::format("{} count in the totals only: statistics are kept for {} devices and {} commands.",
                        counted(statistics.untracked.count, "record"), TrackingRoom::most_devices,
                        TrackingRoom::most_commands),
            "Pick the devices that matter with -Y.");
    }
}

}  // namespace

void diagnose_line(const ChannelStatistics& statistics, Findings& findings) {
    const LineStatistics& line = statistics.line;
    for (const TapWarning& warning : statistics.channel().tap_warnings) {
        findings.push_back({.code = "tap_not_passive",
                            .severity = warning.is_certain ? Severity::warning : Severity::info,
                            .text = warning.text,
                            .advice = warning.advice});
    }
    check_controller(line, findings);
    check_line_errors(line, findings);
    check_frame_timing(statistics, findings);
    check_completeness(statistics, findings);
}

}  // namespace bustap
