// Frames that are text on the line itself, such as ":010300000001FB". Their characters are the bus's bytes,
// and not a way of writing other bytes.

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/log_clock.hpp"
#include "capture/traces/log_label.hpp"

namespace bustap {
namespace {

/// From a colon that begins a word to the end of that word; empty if the line has none with enough hex
/// digits.
std::string_view colon_frame_in(std::string_view line) {
    constexpr std::size_t least_digits = 6;
    for (std::size_t colon = line.find(':'); colon != std::string_view::npos;
         colon = line.find(':', colon + 1)) {
        std::size_t end = colon + 1;
        while (end < line.size() && is_word_character(line[end])) ++end;
        const std::string_view word = line.substr(colon, end - colon);
        const auto digits = static_cast<std::size_t>(
            std::ranges::count_if(word, [](char letter) { return hex_digit(letter) >= 0; }));
        if ((colon == 0 || !is_word_character(line[colon - 1])) && digits >= least_digits &&
            digits + 3 >= word.size())
            return word;
    }
    return {};
}

std::optional<Stamp> stamp_before(std::string_view frame, std::string_view line) {
    return frame.empty() ? std::nullopt
                         : find_stamp(line.substr(0, static_cast<std::size_t>(frame.data() - line.data())));
}

std::vector<Stamp> stamps_of_frames(Head head) {
    std::vector<Stamp> stamps;
    for (const std::string& line : head) {
        if (const auto stamp = stamp_before(colon_frame_in(line), line)) stamps.push_back(*stamp);
    }
    return stamps;
}

class ColonGrammar final : public Grammar {
public:
    ColonGrammar(Head head, Trace& trace) : trace_(trace), clock_(stamps_of_frames(head), trace) {}

    void read(std::string_view line) override {
        const std::string_view frame = colon_frame_in(line);
        if (frame.empty()) {
            if (!trim(line).empty())
                trace_.add_notice("skipped",
                                  "this line was passed over, since it holds no frame; so are all like it");
            return;
        }
        const auto stamp = stamp_before(frame, line);
        if (stamp) clock_.advance(*stamp);
        const std::string_view lead = line.substr(0, static_cast<std::size_t>(frame.data() - line.data()));
        trace_.add_bytes_from(LabelledSide(to_lower(lead.substr(stamp ? stamp->end : 0))).side,
                              as_bytes(frame), clock_.now());
    }

private:
    Trace& trace_;
    LogClock clock_;
};

/// Such a frame's digits add up to zero, which tells it from bytes behind a label. So do the lines of Intel
/// HEX, which begin with their length.
bool has_colon_frames(Head head) {
    std::size_t frames = 0;
    std::size_t sound = 0;
    std::size_t counted_lines = 0;
    for (const std::string& line : head) {
        const std::string_view frame = colon_frame_in(line);
        if (frame.empty()) continue;
        ++frames;
        const Bytes bytes = parse_hex(frame.substr(1)).value_or(Bytes{1});
        if (std::accumulate(bytes.begin(), bytes.end(), 0U) % 256 == 0) ++sound;
        if (bytes[0] + 5U == bytes.size()) ++counted_lines;
    }
    return sound > 0 && 3 * sound >= frames && (counted_lines < frames || frames < 2);
}

}  // namespace

constinit const TraceFormat colon_format{"ascii", "frames of Modbus ASCII", has_colon_frames,
                                         make_grammar<ColonGrammar>};

}  // namespace bustap
