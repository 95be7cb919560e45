#include "capture/traces/log_dialects.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/log_line.hpp"

namespace bustap {
namespace {

bool is_bracketed_bytes(std::string_view line) {
    std::string bare(trim(line).substr(0, 8));
    std::erase(bare, ' ');
    const bool has_one = bare.size() >= 4 &&
                         ((bare[0] == '[' && bare[3] == ']') || (bare[0] == '<' && bare[3] == '>')) &&
                         parse_hex(bare.substr(1, 2));
    return has_one && (trim(line).size() == 4 || trim(line)[4] == '[' || bare[0] == '<');
}

/// "Length 8: 01 03"
bool states_length_and_data(std::string_view line) {
    const std::size_t word = line.find("length ");
    const std::size_t end =
        word == std::string_view::npos ? word : line.find_first_not_of("0123456789", word + 7);
    return end != std::string_view::npos && line[end] == ':';
}

constexpr Dialect no_dialect{};
constexpr Dialect socat{.length_word = "length=",
                        .shortfall = "the block has fewer bytes than its header says",
                        .has_header_lines = true,
                        .misprints_microseconds = true};
constexpr Dialect portmon{
    .holds_traffic = states_length_and_data,
    // A read's data comes on a later line, which does not repeat its name.
    .side_of =
        [](std::string_view line) { return contains(line, "irp_mj_write") ? Side::sent : Side::received; },
    .length_word = "length ",
    .shortfall = "Portmon has cut the data short; raise Max Output Bytes, and capture again",
    .may_print_durations = true};
constexpr Dialect esphome{
    [](std::string_view line) { return contains(line, ">>>") || contains(line, "<<<"); }};
constexpr Dialect pymodbus{
    [](std::string_view line) { return contains(line, "send: ") || contains(line, "recv: "); }};
constexpr Dialect pymodbus_server{
    [](std::string_view line) { return contains(line, "send: ") || contains(line, "handling data: "); }};
constexpr Dialect pymodbus_framer{
    .holds_traffic = [](std::string_view line) { return contains(line, "processing: "); },
    .reprints_its_buffer = true};
constexpr Dialect libmodbus{is_bracketed_bytes, [](std::string_view line) {
                                return trim(line).starts_with('[') ? Side::sent : Side::received;
                            }};
constexpr Dialect qt{[](std::string_view line) { return contains(line, " adu: "); }};

template <const Dialect& dialect>
std::unique_ptr<Grammar> make(Head head, Trace& trace) {
    return make_log_grammar(head, trace, dialect);
}

std::unique_ptr<Grammar> make_for_pymodbus(Head head, Trace& trace) {
    if (!any_line_has(head, "send: ") && !any_line_has(head, "recv: "))
        return make_log_grammar(head, trace, pymodbus_framer);
    return make_log_grammar(head, trace, any_line_has(head, "recv: ") ? pymodbus : pymodbus_server);
}

std::unique_ptr<Grammar> make_for_any_log(Head head, Trace& trace) {
    const bool is_python_can =
        any_line_has(head, "timestamp: ") && any_line_has(head, " id: ") && any_line_has(head, " dl");
    if (is_python_can || any_line_has(head, "***busmaster") || any_line_has(head, "identifier (hex)") ||
        any_line_has(head, "id (hex)")) {
        throw Failure(
            "{} is a CAN log in a format that bustap does not read. Export it as Vector .asc, PEAK .trc or a "
            "candump log.",
            trace.info.name);
    }
    return make_log_grammar(head, trace, any_line_has(head, "serial adu: ") ? qt : no_dialect);
}

bool is_portmon(Head head) {
    return any_line_has(head, "irp_mj_") && std::ranges::any_of(head, [](const std::string& line) {
               return states_length_and_data(to_lower(line));
           });
}

bool is_pymodbus(Head head) {
    if (any_line_has(head, "processing: 0x")) return true;
    return any_line_has(head, "send: ") &&
           (any_line_has(head, "pymodbus") || any_line_has(head, "processing: ") ||
            any_line_has(head, "getting frame") ||
            (any_line_has(head, "send: 0x") && any_line_has(head, "transaction")));
}

bool has_times_or_labels(Head head) {
    return std::ranges::any_of(head, [](const std::string& line) {
        const LogLine parts(line, Spelling::hex);
        return parts.stamp || (parts.direction.is_named && !parts.bytes.empty());
    });
}

bool has_bracketed_frame(Head head) {
    return std::ranges::any_of(
               head, [](const std::string& line) { return is_bracketed_bytes(line) && line.size() >= 16; }) &&
           std::ranges::none_of(head, [](const std::string& line) {
               return !is_bracketed_bytes(line) && contains(line, "][") && contains(line, "[0");
           });
}

constexpr std::array<TraceFormat, 7> formats_of_logs{{
    {"socat", "socat's output",
     [](Head head) { return any_line_has(head, " length=") && any_line_has(head, " from="); }, make<socat>},
    {"portmon", "a Portmon log", is_portmon, make<portmon>},
    {"esphome", "an ESPHome log", [](Head head) { return any_line_has(head, "[uart_debug"); }, make<esphome>},
    {"pymodbus", "a pymodbus log", is_pymodbus, make_for_pymodbus},
    {"libmodbus", "libmodbus's debug output", has_bracketed_frame, make<libmodbus>},
    {"log", "a log of bytes", has_times_or_labels, make_for_any_log},
    {"hex", "hex text", [](Head /*head*/) { return true; }, make_for_any_log},
}};

}  // namespace

std::span<const TraceFormat> log_formats() {
    return formats_of_logs;
}

}  // namespace bustap
