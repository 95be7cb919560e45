// Vector's .asc files: "0.004000 1  5FF  Rx  d 4 43 00 30 0D".

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "capture/traces/can_words.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/stamp.hpp"

namespace bustap {
namespace {

/// From "date Sat Dec 19 01:50:58.927 am 2026", in English or German.
std::optional<Timestamp> start_of(Head head) {
    for (const std::string& line : head.first(std::min<std::size_t>(head.size(), 20))) {
        const std::string lower = to_lower(line);
        const auto words = split(lower);
        const auto stamp = find_stamp(line);
        if (words.size() < 6 || words[0] != "date" || !stamp) continue;

        const int year = parse_number<int>(words.back()).value_or(0);
        const auto date = std::chrono::year(year) / month_named(words[2]).value_or(0) /
                          parse_number<std::uint8_t>(words[3]).value_or(0);
        if (year > 1970 && year < 2100 && date.ok())
            return from_local_time(std::chrono::sys_days(date) + stamp->time + stamp->fraction);
    }
    return std::nullopt;
}

bool is_direction(std::string_view word) {
    return word == "rx" || word == "tx";
}

bool is_classic_frame(Words words) {
    return words.size() >= 5 && parse_seconds(words[0]) && is_digit(words[1][0]) && is_direction(words[3]) &&
           (words[4] == "d" || words[4] == "r");
}

class VectorAscGrammar final : public Grammar {
public:
    VectorAscGrammar(Head head, Trace& trace)
        : trace_(trace),
          radix_(any_line_has(head, "base dec") ? 10 : 16),
          are_steps_(any_line_has(head, "timestamps relative")) {
        const auto start = start_of(head);
        start_ = now_ = start.value_or(Timestamp{});
        set_up_for_can(trace, start ? Clock::calendar : Clock::relative);
    }

    void read(std::string_view line) override {
        const std::string lower = to_lower(line);
        const auto words = split(lower);
        const auto seconds = words.size() >= 3 ? parse_seconds(words[0]) : std::nullopt;
        if (!seconds) return;
        now_ = std::clamp((are_steps_ ? now_ : start_) + *seconds, Timestamp{},
                          Timestamp(std::chrono::years(130)));
        if (words[1] == "can" && contains(lower, "chip status")) return read_status(words[2], lower);
        const bool is_fd = words[1] == "canfd";
        const bool is_error =
            words[2] == "errorframe" || (is_fd && words.size() > 4 && words[4] == "errorframe");
        const bool is_frame = words.size() > 3 && is_direction(words[3]);
        if ((!is_error && !is_frame) || !is_digit(words[is_fd ? 2 : 1][0]) ||
            !trace_.turn_to(words[is_fd ? 2 : 1]))
            return;
        if (is_error) return add_can_error(trace_, now_);
        is_fd ? read_fd(words) : read_classic(words);
    }

private:
    /// "2.501 CAN 1 Status:chip status error passive"
    void read_status(std::string_view bus, std::string_view line) {
        if (contains(line, "error active") || !trace_.turn_to(bus)) return;
        if (contains(line, "busoff") || contains(line, "bus off"))
            return add_can_state(trace_, ControllerState::off, now_);
        if (contains(line, "passive")) return add_can_state(trace_, ControllerState::passive, now_);
        if (contains(line, "warning")) add_can_state(trace_, ControllerState::warning, now_);
    }

    void read_classic(Words words) {
        if (!is_classic_frame(words)) throw no_frame();
        const bool is_remote = words[4] == "r";
        const auto code = words.size() > 5 ? parse_number<std::uint8_t>(words[5], radix_) : std::nullopt;
        if (!is_remote && !code) throw no_frame();
        const CanHeader header{identifier(words[2]) | (is_remote ? CanHeader::remote_flag : 0),
                               std::min<std::uint16_t>(code.value_or(0), 8)};
        add_can_frame(trace_, header, words.subspan(std::min<std::size_t>(6, words.size())), radix_, now_);
    }

    /// After the identifier come perhaps a name, two flags, the length code and the length; after the data,
    /// two figures and more flags.
    void read_fd(Words words) {
        const std::size_t flags = words.size() > 5 && !is_digit(words[5][0]) ? 6 : 5;
        const auto length =
            words.size() > flags + 3 ? parse_number<std::uint16_t>(words[flags + 3]) : std::nullopt;
        if (!length) throw no_frame();
        constexpr unsigned remote_bit = 0x10;
        constexpr unsigned fd_bit = 0x1000;
        const std::size_t last_flags = flags + 4 + *length + 2;
        const unsigned kind =
            words.size() > last_flags ? parse_number<unsigned>(words[last_flags], 16).value_or(0) : 0;
        CanHeader header{identifier(words[4]), *length};
        if ((kind & remote_bit) != 0) header.flagged_id |= CanHeader::remote_flag;
        if (*length > 8 || words[flags] == "1" || (kind & fd_bit) != 0) header.fd_flags = CanHeader::fd_flag;
        add_can_frame(trace_, header, words.subspan(flags + 4), radix_, now_);
    }

    std::uint32_t identifier(std::string_view word) const {
        const auto id = parse_number<std::uint32_t>(trim(word, "x"), radix_);
        if (!id || *id > (word.ends_with('x') ? 0x1FFF'FFFFU : 0x7FFU)) {
            throw trace_.mistake(
                "\"{:.20}\" is no identifier. Export the log with numbers in place of names.", word);
        }
        return *id | (word.ends_with('x') ? CanHeader::extended_flag : 0);
    }

    Failure no_frame() const {
        return trace_.mistake("this is no CAN frame. Correct the line, or remove it.");
    }

    Trace& trace_;
    int radix_;
    bool are_steps_;
    Timestamp start_;
    Timestamp now_;
};

bool is_vector_asc(Head head) {
    return std::ranges::any_of(head.first(std::min<std::size_t>(head.size(), 50)),
                               [](const std::string& line) {
                                   const std::string lower = to_lower(trim(line));
                                   return lower.starts_with("base hex") || lower.starts_with("base dec") ||
                                          is_classic_frame(split(lower));
                               });
}

}  // namespace

constinit const TraceFormat vector_asc_format{"asc", "a Vector CAN log", is_vector_asc,
                                              make_grammar<VectorAscGrammar>};

}  // namespace bustap
