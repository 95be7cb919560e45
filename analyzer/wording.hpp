#pragma once

// The words and figures that the text output, the screen and the reports share.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "analyzer/capture_info.hpp"
#include "analyzer/record.hpp"

namespace bustap {

/// "3rd"
std::string ordinal(unsigned number);

/// "12.4 ms", "1.25 s", "3 min 20 s"; "<16 ms" for a time that is shorter than the source can tell.
std::string duration_text(Duration duration, Duration resolution = {});

/// "4.2 %"
std::string percent_text(double share);

/// Seconds with `decimals` digits after the point, at most 9.
void append_seconds(std::string& out, Duration duration, int decimals);

/// "2026-12-19 01:50:58.927" in local time, or the seconds of a clock that knows no date.
std::string moment_text(Timestamp time, Clock clock);

enum class TimeStyle : std::uint8_t { relative, absolute, delta };

/// A time for a column: since `first`, of the day, or since `previous`.
void append_time(std::string& out, Timestamp time, TimeStyle style, Clock clock, Timestamp first,
                 Timestamp previous);

/// How much attention a record deserves, from the least up. Outputs map these to colours.
enum class Tone : std::uint8_t { plain, faint, write, destroy, warning, error };

Tone tone_of(const Record& record, const Description& description);

/// W for a write, X for what destroys data, and a blank for a read.
char effect_mark(Effect effect);

/// "0 MFC"
void append_device(std::string& out, const Record& record, const Description& description);

/// What a record says, in one line: what is wrong, then its main values.
void append_summary(std::string& out, const Record& record, const Description& description);

/// Only its main values.
void append_headlines(std::string& out, const Description& description);

/// The text in lines of at most `width` characters, broken between words.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

/// At most `width` characters of the text; the last is ~ if some are missing.
std::string shorten(std::string_view text, std::size_t width);

/// "9600 8N1", "trying 9600 8N1", or "9600 bit/s, parity unknown".
std::string line_text(const LineSettings& line, const CaptureInfo& capture);

/// "/dev/ttyUSB0, 9600 8N1, HART"
std::string capture_title(const CaptureInfo& capture);

/// How far the capture's times can be trusted, as a sentence.
std::string timing_caveat(const CaptureInfo& capture);

}  // namespace bustap
