// The tables that Saleae's Logic 1 and Logic 2 export from their serial analyser: one row a byte.

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "capture/logic/usual_rates.hpp"
#include "capture/traces/csv_row.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/log_clock.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;
using Cells = std::vector<std::string>;

struct Columns {
    char separator = ',';
    std::size_t count = 0;
    std::size_t time = 0;
    std::optional<std::size_t> value;
    std::optional<std::size_t> address;  ///< in address mode, a byte is in this column or the other
    std::optional<std::size_t> type;
    std::optional<std::size_t> name;
    std::vector<std::size_t> errors;
    bool lists_edges = false;
    bool in_nanoseconds = false;  ///< as DSView has it
};

std::optional<Columns> read_header(std::string_view line, char separator) {
    const Cells cells = split_csv(to_lower(line), separator).value_or(Cells());
    Columns columns{.separator = separator, .count = cells.size(), .time = cells.size()};
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const std::string_view title = trim(cells[i]);
        if (title == "time[ns]") columns.in_nanoseconds = true;
        if (title == "time [s]" || title == "time[s]" || title == "time[ns]" || title == "start_time")
            columns.time = i;
        if (title == "value" || title == "data" || title == "decoded protocol result" ||
            contains(title, "uart"))
            columns.value = i;
        if (title == "address") columns.address = i;
        if (title == "type") columns.type = i;
        if (title == "name") columns.name = i;
        if (contains(title, "error")) columns.errors.push_back(i);
        columns.lists_edges = columns.lists_edges || title.starts_with("channel ");
    }
    return columns.time < cells.size() && (columns.value || columns.lists_edges) ? std::optional(columns)
                                                                                 : std::nullopt;
}

std::optional<Columns> read_header(std::string_view line) {
    for (const char separator : {',', ';', '\t', '|'}) {
        if (auto columns = read_header(line, separator)) return columns;
    }
    return std::nullopt;
}

/// As the analysers write a byte in their ASCII mode.
std::optional<std::uint8_t> read_character(std::string_view cell) {
    if (cell.size() == 1) return static_cast<std::uint8_t>(cell[0]);
    if (cell == "COMMA") return ',';
    if (cell == "' '") return ' ';
    if (cell.size() > 2 && cell.front() == '\'' && cell.back() == '\'')
        return parse_number<std::uint8_t>(trim(cell, "'"));
    if (cell.starts_with("\\x")) return parse_number<std::uint8_t>(cell.substr(2), 16);
    if (cell == "\\0") return 0;
    const std::size_t named = cell.size() == 2 && cell[0] == '\\' ? std::string_view("abtnvfr").find(cell[1])
                                                                  : std::string_view::npos;
    return named == std::string_view::npos ? std::nullopt
                                           : std::optional(static_cast<std::uint8_t>('\a' + named));
}

class AnalyserCsvGrammar final : public Grammar {
public:
    AnalyserCsvGrammar(Head head, Trace& trace) : trace_(trace), clock_(study(head), trace) {
        trace.info.clock = std::max(trace.info.clock, Clock::relative);
        trace.info.resolution = resolution_;
        trace.info.wire_timing = true;
        if (!trace.info.line) infer_line();
    }

    void read(std::string_view line) override {
        const auto cells = row_of(line);
        if (!cells) return;
        const std::string& text = value_cell(*cells);
        const auto byte = read_byte(text);
        if (!byte)
            throw trace_.mistake(
                "\"{:.20}\" is no byte. Set the analyser to 8 bits and to hex, and export again.", text);
        const std::string& time = (*cells)[columns_.time];
        const auto seconds = parse_seconds(time);
        const auto stamp = seconds ? std::nullopt : find_stamp(time);
        if (!seconds && !stamp)
            throw trace_.mistake(
                "\"{:.30}\" is no time. Export the table again, and do not save it from a spreadsheet.",
                time);
        if (stamp) clock_.advance(*stamp);
        const bool has_error = std::ranges::any_of(columns_.errors, [&](std::size_t column) {
            return column < cells->size() && !(*cells)[column].empty() &&
                   to_lower((*cells)[column]) != "false";
        });
        trace_.add_byte(*byte, seconds ? Timestamp(*seconds) : clock_.now(), has_error);
    }

    void finish() override {
        if (!open_row_.empty())
            trace_.add_notice("cut",
                              "the file is cut off inside a quoted cell; everything before that was read");
    }

private:
    /// Nothing for a line that holds no byte.
    std::optional<Cells> row_of(std::string_view line) {
        if (auto header = open_row_.empty() && line.find_first_of("0123456789") > 8 ? read_header(line)
                                                                                    : std::nullopt) {
            if (!header->value)
                throw Failure(
                    "{} lists edges, not bytes. Add an Async Serial analyser, and export its table.",
                    trace_.info.name);
            columns_ = *header;
            return std::nullopt;
        }
        if (columns_.count == 0 || (open_row_.empty() && trim(line, " \t,;\"|").empty())) return std::nullopt;
        auto cells = split_csv(open_row_ += line, columns_.separator);
        if (!cells && open_row_.size() > 1000)
            throw trace_.mistake("a quote is never closed. Export the table again, in hex.");
        open_row_ = cells ? "" : open_row_ + '\n';
        if (!cells || (cells->size() == 1 && trace_.has_traffic() && !is_digit(cells->front()[0]) &&
                       cells->front()[0] != 'A'))
            return std::nullopt;
        if (cells->size() <= std::max(columns_.time, columns_.value.value_or(0)) ||
            (cells->size() > columns_.count && !cells->back().empty()) ||
            cells->size() > columns_.count + 1 ||
            (cells->size() > columns_.count && is_digit((*cells)[columns_.time + 1][0]) &&
             (*cells)[columns_.time + 1].size() > 4)) {
            throw trace_.mistake("this row has {} cells, and the header {}. Export the table again.",
                                 cells->size(), columns_.count);
        }
        cells->resize(columns_.count);
        if (columns_.in_nanoseconds) (*cells)[columns_.time] += "e-9";
        const bool is_chosen = !columns_.name || trace_.options.channels.empty() ||
                               std::ranges::count(trace_.options.channels, (*cells)[*columns_.name]) > 0;
        const std::string type = columns_.type ? to_lower((*cells)[*columns_.type]) : "data";
        const bool holds_a_byte = type == "data" || type == "address";
        if (is_chosen && !holds_a_byte && trace_.line_number > 0)
            trace_.add_notice("type", fmt::format("rows of the type \"{:.20}\" are passed over", type));
        return is_chosen && holds_a_byte ? cells : std::nullopt;
    }

    const std::string& value_cell(const Cells& cells) const {
        const std::string& value = cells[columns_.value.value_or(0)];
        return value.empty() && columns_.address ? cells[*columns_.address] : value;
    }

    std::optional<std::uint8_t> read_byte(std::string_view cell) const {
        // "A (0x41)" is the mode that shows both.
        const std::size_t both = cell.rfind("(0x");
        if (both != std::string_view::npos) cell = trim(cell.substr(both), "()");
        if (cell.size() > 2 && to_lower(cell).starts_with("0x"))
            return parse_number<std::uint8_t>(cell.substr(2), 16);
        if (cell.size() > 2 && cell.starts_with("0b")) {
            std::string digits(cell.substr(2));
            std::erase(digits, ' ');
            return parse_number<std::uint8_t>(digits, 2);
        }
        return radix_ == 0 ? read_character(cell) : parse_number<std::uint8_t>(cell, radix_);
    }

    /// Settles the radix and the spacing of the bytes, and returns the stamps if the times are dates.
    std::vector<Stamp> study(Head head) {
        std::vector<Stamp> stamps;
        std::vector<std::string> values;
        std::size_t most_digits = 0;
        std::optional<Duration> previous;
        for (const std::string& line : head) {
            std::optional<Cells> cells;
            try {
                cells = row_of(line);
            } catch (const Failure&) {
                break;  // it will be met again, and reported with its line
            }
            if (!cells) continue;
            const std::string& text = (*cells)[columns_.time];
            const auto stamp = parse_seconds(text) ? std::nullopt : find_stamp(text);
            if (stamp) stamps.push_back(*stamp);
            const Duration time = stamp ? stamp->time + stamp->fraction : parse_seconds(text).value_or(0s);
            if (previous && time > *previous) spacings_.push_back(time - *previous);
            previous = time;
            most_digits =
                std::max(most_digits, text.size() - std::min(text.find_last_of(".,"), text.size() - 1) - 1);
            values.push_back(value_cell(*cells));
        }
        columns_ = {};
        open_row_.clear();
        for (resolution_ = 1s; resolution_ > 1us && most_digits > 0; --most_digits) resolution_ /= 10;
        const auto all = [&](auto test) { return std::ranges::all_of(values, test); };
        if (all([](const std::string& value) { return value.size() == 2 && parse_hex(value); })) radix_ = 16;
        if (all([](const std::string& value) {
                return parse_number<std::uint8_t>(value) && (value.size() == 1 || value[0] != '0');
            }))
            radix_ = 10;
        return stamps;
    }

    /// Within a frame the bytes follow without a pause, and no two usual settings give the same spacing.
    void infer_line() {
        if (spacings_.size() < 4) return;
        std::ranges::sort(spacings_);
        const double spacing = to_seconds(spacings_[spacings_.size() / 4]);
        for (const std::uint32_t rate : usual_bit_rates) {
            for (const Parity parity : {Parity::none, rate == 1200 ? Parity::odd : Parity::even}) {
                const LineSettings line{.bit_rate = rate, .parity = parity};
                if (std::abs(to_seconds(line.character_time()) / spacing - 1) > 0.015) continue;
                trace_.info.line = line;
                trace_.add_notice(
                    "line", fmt::format("the bytes are spaced as at {}, which is assumed; -b says otherwise",
                                        to_string(line)));
                return;
            }
        }
    }

    Trace& trace_;
    Columns columns_;
    std::string open_row_;
    int radix_ = 0;  ///< of values without a prefix; 0 for characters
    Duration resolution_{};
    std::vector<Duration> spacings_;
    LogClock clock_;  ///< last, since `study` sets the others while it is made
};

bool is_analyser_csv(Head head) {
    return std::ranges::any_of(head.first(std::min<std::size_t>(head.size(), 50)),
                               [](const std::string& line) { return read_header(line).has_value(); });
}

}  // namespace

constinit const TraceFormat analyser_csv_format{"saleae", "a Saleae export", is_analyser_csv,
                                                make_grammar<AnalyserCsvGrammar>};

}  // namespace bustap
