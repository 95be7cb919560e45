// candump's log, "(1700000000.004000) can0 5FF#4300300D", and its screen output, "can0  5FF   [4]  43 00 30
// 0D".

#include <algorithm>

#include "base/text.hpp"
#include "capture/traces/can_words.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/log_clock.hpp"

namespace bustap {
namespace {

struct DumpLine {
    std::optional<Stamp> stamp;
    std::vector<std::string_view> words;
    std::size_t id = 0;  ///< which of the words holds it
    bool is_log = false;
};

/// Old versions do not pad it, and Pengutronix's candump writes <0x605>.
std::optional<std::uint32_t> screen_id(std::string_view word, std::string_view interface) {
    if (word.starts_with("<0x") && word.ends_with('>')) return parse_can_id(word.substr(3, word.size() - 4));
    const bool is_unpadded = word.size() < 3 && contains(interface, "can");
    return parse_can_id(is_unpadded ? std::string(3 - word.size(), '0').append(word) : std::string(word));
}

std::optional<DumpLine> parse_line(std::string_view line) {
    DumpLine parsed;
    line = trim(line);
    if (line.starts_with('(') && contains(line, ")")) {
        parsed.stamp = find_stamp(line.substr(0, line.find(')') + 1));
        line.remove_prefix(line.find(')') + 1);
    }
    parsed.words = split(line);
    for (; parsed.id < std::min<std::size_t>(parsed.words.size(), 6); ++parsed.id) {
        const std::string_view word = parsed.words[parsed.id];
        parsed.is_log = contains(word, "#");
        const bool has_length = parsed.id + 1 < parsed.words.size() &&
                                parsed.words[parsed.id + 1].size() >= 3 &&
                                contains("[{", parsed.words[parsed.id + 1].substr(0, 1)) &&
                                parse_number<int>(trim(parsed.words[parsed.id + 1], "[]{}"), 16);
        const auto id =
            parsed.is_log ? parse_can_id(word.substr(0, word.find('#'))) : screen_id(word, parsed.words[0]);
        // With no interface before it, only a length that a CAN frame can have tells it from a log of bytes.
        const bool is_likely =
            parsed.id > 0 || (has_length && parsed.words[1].size() == 3 && parsed.words[1][1] <= '8');
        if (id && (parsed.is_log || (has_length && is_likely))) return parsed;
    }
    return std::nullopt;
}

std::vector<Stamp> stamps_of(Head head) {
    std::vector<Stamp> stamps;
    for (const std::string& line : head) {
        if (const auto parsed = parse_line(line); parsed && parsed->stamp) stamps.push_back(*parsed->stamp);
    }
    return stamps;
}

class CandumpGrammar final : public Grammar {
public:
    CandumpGrammar(Head head, Trace& trace) : CandumpGrammar(stamps_of(head), trace) {}

    void read(std::string_view line) override {
        if (trim(line).starts_with("DROPCOUNT:")) {
            const std::vector<std::string_view> parts = split(line, "'");  // the interface is in quotes
            if (parts.size() >= 3 && !trace_.turn_to(parts[1])) return;
            return trace_.add_gap(now_, std::nullopt,
                                  "the kernel dropped frames; give candump a larger buffer with -r");
        }
        const auto parsed = parse_line(line);
        if (!parsed && trim(line).starts_with('('))
            throw trace_.mistake("this is no CAN frame. Correct the line, or remove it.");
        if (!parsed) return;
        if (parsed->stamp) clock_.advance(*parsed->stamp);
        now_ = are_steps_
                   ? std::min(now_ + clock_.now().time_since_epoch(), Timestamp(std::chrono::years(130)))
                   : clock_.now();
        if (parsed->id > 0 && !trace_.turn_to(parsed->words[0])) return;
        const Words words = Words(parsed->words).subspan(parsed->id);
        if (!parsed->is_log) return add_from_screen(words);
        const auto frame = parse_can_frame(words[0], data_);
        if (!frame)
            throw trace_.mistake("\"{:.40}\" is no CAN frame. Correct the line, or remove it.", words[0]);
        trace_.add_frame(*frame, now_);
    }

private:
    CandumpGrammar(const std::vector<Stamp>& stamps, Trace& trace) : trace_(trace), clock_(stamps, trace) {
        set_up_for_can(trace, trace.info.clock);
        // -td and -tz print alike, but only steps go up and down.
        are_steps_ = trace.info.clock == Clock::relative &&
                     !std::ranges::is_sorted(stamps, {},
                                             [](const Stamp& stamp) { return stamp.time + stamp.fraction; });
        if (are_steps_)
            trace.add_notice("times", "the times go up and down, so they are taken as steps (candump -td)");
    }

    void add_from_screen(Words words) {
        const std::string_view length = trim(words[1], "[]{}");
        const bool is_raw_code = words[1].starts_with('{');
        CanHeader header{screen_id(words[0], "can").value_or(0),
                         is_raw_code
                             ? std::min<std::uint16_t>(8, parse_number<std::uint16_t>(length, 16).value_or(0))
                             : parse_number<std::uint16_t>(length).value_or(0xFF)};
        if (length.size() == 2) header.fd_flags = CanHeader::fd_flag;
        if (words.size() > 2 && to_lower(words[2]) == "remote") header.flagged_id |= CanHeader::remote_flag;
        add_can_frame(trace_, header, words.subspan(2), words.size() > 2 && words[2].size() == 8 ? 2 : 16,
                      now_);
    }

    Trace& trace_;
    LogClock clock_;
    bool are_steps_ = false;
    Timestamp now_;
    Bytes data_;
};

bool is_candump(Head head) {
    head = head.first(std::min<std::size_t>(head.size(), 50));
    const auto is_sure = [](const std::string& line) {
        const auto parsed = parse_line(line);
        return parsed && (parsed->is_log || parsed->id > 0 || parsed->words[0].starts_with('<'));
    };
    const auto is_possible = [](const std::string& line) { return trim(line).empty() || parse_line(line); };
    return std::ranges::any_of(head, is_sure) ||
           (head.size() > 1 && any_line_has(head, "[") && std::ranges::all_of(head, is_possible));
}

}  // namespace

constinit const TraceFormat candump_format{"candump", "candump's output", is_candump,
                                           make_grammar<CandumpGrammar>};

}  // namespace bustap
