// PEAK's .trc files, versions 1.0 to 1.3 and 2.x:
// https://www.peak-system.com/produktcd/Pdf/English/PEAK_CAN_TRC_File_Format.pdf

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "capture/traces/can_words.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/stamp.hpp"

namespace bustap {
namespace {

/// What follows ";$NAME=" in the header; empty if there is none.
std::string setting(Head head, std::string_view name) {
    for (const std::string& line : head) {
        const std::string_view text = trim(line);
        if (to_lower(text).starts_with(fmt::format(";${}=", name)))
            return std::string(text.substr(name.size() + 3));
    }
    return "";
}

/// In the letters of version 2: Number, Offset, Type, Bus, Identifier, direction, Reserved, length or Length
/// code, Data.
std::string columns_of(Head head) {
    std::string columns = setting(head, "columns");
    std::erase(columns, ',');
    if (!columns.empty()) return columns;
    const std::string version = setting(head, "fileversion");
    if (version.starts_with('2') || (version.empty() && any_line_has(head, " dt "))) return "NOTIdlD";
    if (version == "1.3") return "NOBTIRLD";
    if (version == "1.2") return "NOBTILD";
    return version == "1.1" || any_line_has(head, " rx ") || any_line_has(head, " tx ") ? "NOTILD" : "NOILD";
}

class PeakTrcGrammar final : public Grammar {
public:
    PeakTrcGrammar(Head head, Trace& trace) : trace_(trace), columns_(columns_of(head)) {
        std::string start = setting(head, "starttime");
        std::ranges::replace(start, ',', '.');
        constexpr double days_to_1970 = 25569;  // from 30 December 1899
        const double days = parse_number<double>(start).value_or(0) - days_to_1970;
        const bool has_date = days > 0 && days < 40'000;
        if (has_date)
            start_ = from_local_time(Timestamp(std::chrono::milliseconds(std::llround(days * 86'400'000))));
        set_up_for_can(trace, has_date ? Clock::calendar : Clock::relative);
    }

    void read(std::string_view line) override {
        const auto words = split(line);
        if (words.empty() || !is_digit(words[0][0])) return;
        const auto column = [&](char letter) {
            return columns_.find(letter) < words.size() ? words[columns_.find(letter)] : "";
        };
        const auto thousandfold = parse_seconds(column('O'));
        if (!thousandfold) throw trace_.mistake("this line has no time. Correct it, or remove it.");
        const Timestamp time = start_ + *thousandfold / 1000;
        const std::string type = to_lower(column('T'));
        if (type == "ev" || type == "ec") return;
        if (!column('B').empty() && !trace_.turn_to(column('B'))) return;
        if (type == "st" || type == "warng" || to_lower(column('I')) == "ffffffff")
            return read_status(words, time);
        if (type == "er" || type == "error") return add_can_error(trace_, time);

        const auto id = parse_number<std::uint32_t>(column('I'), 16);
        const bool has_code = contains(columns_, "L");
        const auto length = parse_number<std::uint8_t>(column(has_code ? 'L' : 'l'));
        if (!id || *id > 0x1FFF'FFFF || !length || (has_code && *length > 15))
            throw trace_.mistake("this is no CAN frame. Correct the line, or remove it.");
        const bool is_fd = type == "fd" || type == "fb" || type == "fe" || type == "bi";
        CanHeader header{*id | (column('I').size() > 4 ? CanHeader::extended_flag : 0),
                         static_cast<std::uint16_t>(has_code ? can_data_size(*length, is_fd) : *length),
                         is_fd ? CanHeader::fd_flag : std::uint16_t{0}};
        if (type == "rr" || to_lower(column('D')) == "rtr") header.flagged_id |= CanHeader::remote_flag;
        add_can_frame(trace_, header, Words(words).subspan(std::min(columns_.find('D'), words.size())), 16,
                      time);
    }

private:
    /// The last four bytes of the line are the status, in the bits of PCAN-Basic.
    void read_status(Words words, Timestamp time) {
        std::uint32_t status = 0;
        for (const std::string_view word : words.subspan(2)) {
            if (const auto byte = word.size() == 2 ? parse_number<std::uint8_t>(word, 16) : std::nullopt)
                status = status << 8U | *byte;
        }
        if ((status & 0x10U) != 0) return add_can_state(trace_, ControllerState::off, time);
        if ((status & 0x4'0000U) != 0) return add_can_state(trace_, ControllerState::passive, time);
        if ((status & 0x0CU) != 0) add_can_state(trace_, ControllerState::warning, time);
    }

    Trace& trace_;
    std::string columns_;
    Timestamp start_;
};

/// Rows are often pasted without the header: "146 18195.354 DT 0670 Rx 8 ...", or "1) 1753.4 Rx 0605 8 ...".
bool is_peak_row(const std::string& line) {
    const std::string lower = to_lower(line);
    const auto words = split(lower);
    if (words.size() < 4 || !is_digit(words[0][0]) || !parse_seconds(words[1])) return false;
    const bool has_type = words[2] == "dt" || words[2] == "rx" || words[2] == "tx";
    const std::size_t id = has_type ? 3 : 2;
    const bool has_id = (words[id].size() == 4 || words[id].size() == 8) && parse_hex(words[id]);
    return has_id && words.size() > id + 1 &&
           (words[2] == "dt" || (words[0].ends_with(')') && words[id + 1].size() == 1));
}

bool is_peak_trc(Head head) {
    return std::ranges::any_of(head.first(std::min<std::size_t>(head.size(), 30)), is_peak_row) ||
           !setting(head, "fileversion").empty() ||
           any_line_has(head.first(std::min<std::size_t>(head.size(), 30)), "message number");
}

}  // namespace

constinit const TraceFormat peak_trc_format{"trc", "a PEAK CAN trace", is_peak_trc,
                                            make_grammar<PeakTrcGrammar>};

}  // namespace bustap
