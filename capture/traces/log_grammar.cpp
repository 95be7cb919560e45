#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "capture/traces/log_clock.hpp"
#include "capture/traces/log_dialects.hpp"
#include "capture/traces/log_habits.hpp"
#include "capture/traces/stamp_scale.hpp"

namespace bustap {
namespace {

std::vector<LogLine> take_apart(Head head, Spelling spelling, const Dialect& dialect) {
    std::vector<LogLine> lines;
    for (const std::string& line : head) {
        const bool counts = dialect.holds_traffic == nullptr || dialect.holds_traffic(to_lower(line));
        if (counts && !trim(line).empty()) lines.emplace_back(line, spelling);
    }
    return lines;
}

class LogGrammar final : public Grammar {
public:
    LogGrammar(const std::vector<LogLine>& head, Spelling spelling, Trace& trace, const Dialect& dialect)
        : trace_(trace),
          dialect_(dialect),
          spelling_(spelling),
          habits_(head),
          scale_(stamps_of(head), head, dialect, trace),
          clock_(scale_.samples(), trace) {
        if (dialect.holds_traffic != nullptr || !looks_like_can(head)) return;
        trace.add_notice("can",
                         "this looks like a CAN log of a kind that bustap does not read, and is read as the "
                         "bytes of a serial line. If it is CAN, save it as candump's log, .trc or .asc.");
    }

    void read(std::string_view line) override {
        if (trim(line) == "*")
            throw trace_.mistake(
                "* stands for rows that were left out, and nothing says how many. Dump it again with -v.");
        const std::string lower =
            dialect_.holds_traffic != nullptr || !dialect_.length_word.empty() ? to_lower(line) : "";
        if (dialect_.holds_traffic != nullptr && !dialect_.holds_traffic(lower)) return;
        const LogLine parts(line, spelling_);
        const auto length = stated_length(lower);
        if (length) settle_length();
        if (parts.stamp) clock_.advance(scale_.corrected(*parts.stamp));
        follow_label(parts, lower);
        if (length) {
            expected_ = length;
            if (dialect_.has_header_lines || *length == 0) return;
            if (parts.bytes.empty())
                throw trace_.mistake(
                    "the data is shown as text, which loses bytes. Switch on Show Hex, and capture again.");
        }
        if (is_traffic(parts)) {
            add(parts);
        } else if (dialect_.has_header_lines && expected_.value_or(0) > 0 && !trace_.has_traffic() &&
                   !trim(line).empty()) {
            throw trace_.mistake(
                "socat -v shows bytes as dots, so they are lost. Capture again with socat -x.");
        } else if (has_several_bytes(parts) || parts.run_count >= 2 * least_labelled_bytes) {
            trace_.add_notice(
                "skipped",
                "this line was passed over, since its numbers do not look like traffic; so are all like it");
        }
    }

    void finish() override { settle_length(); }

private:
    /// Those that time the traffic: on its own lines, or else on the lines above.
    std::vector<Stamp> stamps_of(const std::vector<LogLine>& head) const {
        std::vector<Stamp> on_lines;
        std::vector<Stamp> in_headers;
        std::optional<Stamp> header;
        std::size_t turns = 0;
        for (const LogLine& parts : head) {
            const bool has_traffic = is_traffic(parts) && !(dialect_.has_header_lines && parts.stamp);
            if (has_traffic && parts.stamp) on_lines.push_back(*parts.stamp);
            if (has_traffic && parts.direction.is_named) ++turns;
            if (has_traffic && header) in_headers.push_back(*header);
            if (has_traffic || parts.stamp) header = has_traffic ? std::nullopt : parts.stamp;
        }
        // One time above all the bytes, in whole seconds or above several frames, is only the date of the
        // file.
        if (in_headers.size() == 1 && (in_headers[0].fraction_digits == 0 || turns > 1)) in_headers.clear();
        return on_lines.empty() ? in_headers : on_lines;
    }

    bool is_traffic(const LogLine& parts) const {
        return dialect_.holds_traffic != nullptr ? !parts.bytes.empty() || !parts.flaw.empty()
                                                 : habits_.is_traffic(parts);
    }

    /// A line without a label goes on from the one before.
    void follow_label(const LogLine& parts, std::string_view lower) {
        if (dialect_.side_of != nullptr) {
            side_ = dialect_.side_of(lower);
        } else if (habits_.tells_sides() &&
                   (parts.direction.is_named || (!parts.label.empty() && is_traffic(parts)))) {
            side_ = parts.direction.side;
        }
        if (const std::string_view port = port_in(parts.label); !port.empty()) port_ = port;
    }

    /// Two ports may be two buses, or the two directions of one link, so they are kept apart only on request.
    bool is_from_chosen_port() {
        const std::vector<std::string>& chosen = trace_.options.channels;
        if (port_.empty()) return true;
        if (!chosen.empty()) return std::ranges::count(chosen, port_, to_lower) > 0;
        if (first_port_.empty()) first_port_ = port_;
        if (port_ != first_port_)
            trace_.add_notice(
                "ports",
                fmt::format(
                    "{0} and {1} are read as one line; if they are two buses, choose with --channel {0}",
                    first_port_, port_));
        return true;
    }

    ByteSpan new_bytes_in(const Bytes& bytes) {
        if (!dialect_.reprints_its_buffer) return bytes;
        const Bytes before = std::exchange(buffer_, bytes);
        return slice(bytes, bytes.size() > before.size() && as_text(bytes).starts_with(as_text(before))
                                ? before.size()
                                : 0);
    }

    void add(const LogLine& parts) {
        if (expected_ && parts.bytes.size() > *expected_)
            throw trace_.mistake(
                "there are more bytes than the stated length. Correct the line, or remove it.");
        if (expected_) *expected_ -= parts.bytes.size();
        if (is_from_chosen_port()) trace_.add_bytes_from(side_, new_bytes_in(parts.bytes), clock_.now());
        if (!parts.flaw.empty())
            throw trace_.mistake("\"{:.20}\" is not a byte. Correct it, or put # before it.", parts.flaw);
        if (!dialect_.has_header_lines) settle_length();
    }

    std::optional<std::size_t> stated_length(std::string_view line) const {
        const std::size_t word =
            dialect_.length_word.empty() ? std::string_view::npos : line.find(dialect_.length_word);
        if (word == std::string_view::npos) return std::nullopt;
        line.remove_prefix(word + dialect_.length_word.size());
        return parse_number<std::size_t>(line.substr(0, line.find_first_not_of("0123456789")));
    }

    void settle_length() {
        if (const std::size_t missing = std::exchange(expected_, std::nullopt).value_or(0))
            trace_.add_gap(clock_.now(), missing, dialect_.shortfall);
    }

    Trace& trace_;
    const Dialect& dialect_;
    Spelling spelling_;
    LogHabits habits_;
    StampScale scale_;
    LogClock clock_;
    std::optional<std::size_t> expected_;
    Bytes buffer_;
    Side side_ = Side::unknown;
    std::string port_;
    std::string first_port_;
};

}  // namespace

std::unique_ptr<Grammar> make_log_grammar(Head head, Trace& trace, const Dialect& dialect) {
    const Spelling spelling = spelling_of(head, trace);
    return std::make_unique<LogGrammar>(take_apart(head, spelling, dialect), spelling, trace, dialect);
}

}  // namespace bustap
