#pragma once

// The words for records and captures that the text output, the screen and the reports share.

#include <cstdint>
#include <string>
#include <string_view>

#include "analyzer/channel.hpp"
#include "analyzer/record.hpp"
#include "base/figures.hpp"

namespace bustap {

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

/// "9600 8N1", "trying 9600 8N1", or "9600 bit/s, parity unknown".
std::string line_text(const LineSettings& line, const Channel& channel);

/// "/dev/ttyUSB0, 9600 8N1, HART"
std::string channel_title(std::string_view name, const Channel& channel);

/// The same for a capture of one channel; otherwise "plant.pcapng, 3 channels".
std::string capture_title(std::string_view name, const Capture& capture);

/// How far the capture's times can be trusted, as a sentence.
std::string timing_caveat(const Capture& capture);

}  // namespace bustap
