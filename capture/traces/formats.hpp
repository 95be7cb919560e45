#pragma once

// The text formats. Each is in a file of its own; docs/inputs.md describes them.

#include "capture/traces/trace.hpp"

namespace bustap {

extern const TraceFormat candump_format;
extern const TraceFormat peak_trc_format;
extern const TraceFormat vector_asc_format;
extern const TraceFormat strace_format;
extern const TraceFormat analyser_csv_format;
extern const TraceFormat sigrok_text_format;
extern const TraceFormat dump_format;
extern const TraceFormat colon_format;

/// Those that the general log reader reads, the most particular first. The last recognises anything.
std::span<const TraceFormat> log_formats();

}  // namespace bustap
