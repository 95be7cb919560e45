// Which options there are. The only file that includes Boost.Program_options, which is slow to compile.

#include "cli/command_line.hpp"

#include <boost/program_options.hpp>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "cli/options.hpp"

namespace bustap::cli {
namespace {

namespace po = boost::program_options;

struct Option {
    std::string_view letter;
    std::string_view name;  ///< empty for a heading
    std::string_view argument;
    std::string_view help;
};

constexpr auto all_options = std::to_array<Option>({
    {"", "", "", "Input"},
    {"r", "read", "FILE", "a capture or trace; - is standard input; several are read as one"},
    {"i", "interface", "PORT",
     "a live line: /dev/ttyUSB0, tcp://HOST:PORT, can0 or slcan:/dev/ttyACM0; twice for a link with a wire "
     "for each direction, or once for each CAN bus"},
    {"b", "baud", "RATE[,8N1]", "line settings, or auto, which is the default for a port"},
    {"p", "protocol", "NAME", "hart, modbus, profibus, canopen, devicenet, can, or auto (default)"},
    {"", "from", "FORMAT", "the file's format, if it is not detected; a wrong name lists them"},
    {"", "channel", "NAME",
     "read only this bus of a file: an interface, a server, a USB adapter, a probe or a descriptor; "
     "repeatable"},
    {"", "replay", "[=SPEED]", "play a file at its recorded pace, or SPEED times that"},
    {"", "rts", "[=LEVEL]", "for a board that listens with RTS high; or low (default), or keep"},
    {"", "slcan", "FIRMWARE", "canable: use a stock CANable, although it acknowledges frames"},
    {"", "take-port", "", "open the port even if another program has it, which disturbs that program"},
    {"", "no-reconnect", "", "end when the port is lost; do not open it again"},
    {"", "reconnect-by-name", "",
     "open whichever adapter then has the port's stable name, in any USB socket"},
    {"c", "count", "N", "stop after N frames"},
    {"", "duration", "TIME", "stop after this long, such as 90, 30m or 7d"},
    {"", "", "", "Output"},
    {"T", "output", "FORMAT",
     "tui, text, json, csv, report, report-json, html or none; tui on a terminal, otherwise text"},
    {"V", "verbose", "", "text: every field; report: every device and command"},
    {"x", "hex", "", "text: a hex dump"},
    {"t", "time", "STYLE", "relative (default), absolute or delta"},
    {"Y", "filter", "FILTER", "show only these exchanges, such as 'address == 3 && problem'"},
    {"", "history", "SIZE", "the screen's memory for records; 256M by default on a live line"},
    {"", "", "", "Recording"},
    {"w", "write", "FILE",
     "also write everything, whatever -Y shows: a pcapng if the name ends so, otherwise a pcap; - is "
     "standard output"},
    {"", "force", "", "overwrite an existing file"},
    {"", "rotate-size", "SIZE", "start a new file at this size, such as 100M"},
    {"", "rotate-time", "TIME", "start a new file after this long, such as 1h"},
    {"", "keep", "N", "keep only the last N files"},
    {"", "trigger", "FILTER", "write only the traffic around each match"},
    {"", "before", "TIME", "how much before a match; 10s by default"},
    {"", "after", "TIME", "how much after it; 10s by default"},
    {"", "", "", "Devices"},
    {"", "device", "[ADDR=]PROFILE",
     "say what a device is; without an address, every device; with several channels, CHANNEL/ADDR=PROFILE; "
     "repeatable"},
    {"", "config", "ADDR=HEX", "how its cyclic data is laid out, if the tap came after start-up"},
    {"", "profile", "FILE", "load a profile of your own; repeatable"},
    {"", "list-profiles", "", "list the profiles"},
    {"", "check-profile", "FILE", "check a profile and run its samples"},
    {"", "", "", "Other"},
    {"D", "list-ports", "", "list the serial ports and CAN interfaces"},
    {"G", "list", "fields", "list the names that a filter can use"},
    {"", "install-wireshark", "", "put bustap's ports and its PROFIBUS dissector into your Wireshark"},
    {"", "version", "", "print the version"},
    {"h", "help", "", "print this"},
});

bool has_optional_argument(const Option& option) {
    return option.argument.starts_with("[=");
}

po::options_description describe_options() {
    po::options_description description;
    for (const Option& option : all_options) {
        if (option.name.empty()) continue;
        const std::string names =
            std::string(option.name) + (option.letter.empty() ? "" : ",") + std::string(option.letter);
        if (option.argument.empty()) {
            description.add_options()(names.c_str(), "");
        } else {
            description.add_options()(names.c_str(), po::value<std::vector<std::string>>(), "");
        }
    }
    return description;
}

/// Boost would take the file in "--replay FILE" for a speed, so a bare option gets its argument here.
void fill_in_optional_arguments(std::vector<std::string>& arguments) {
    for (auto argument = arguments.begin(); argument != arguments.end() && *argument != "--"; ++argument) {
        const std::string next = argument + 1 != arguments.end() ? *(argument + 1) : "";
        if (*argument == "--replay") *argument += "=1";
        if (*argument == "--rts" && next != "high" && next != "low" && next != "keep") *argument += "=high";
    }
}

UsageError unknown_option(const std::string& word) {
    std::vector<std::string_view> names(all_options.size());
    std::ranges::transform(all_options, names.begin(), &Option::name);
    const std::string_view close =
        word.size() > 3 ? nearest(trim(std::string_view(word).substr(0, word.find('=')), "-"), names) : "";
    UsageError error("there is no option {}.{}", word,
                     close.empty() ? "" : fmt::format(" Did you mean --{}?", close));
    error.points_to_help = true;
    return error;
}

}  // namespace

CommandLine read_command_line(std::vector<std::string> arguments) {
    fill_in_optional_arguments(arguments);
    const po::options_description description = describe_options();
    po::positional_options_description positional;
    positional.add("read", -1);
    // Guessing from a prefix would break a script as soon as a later release adds an option that shares it.
    const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
    try {
        CommandLine given;
        for (const po::option& option : po::command_line_parser(arguments)
                                            .options(description)
                                            .positional(positional)
                                            .style(style)
                                            .run()
                                            .options) {
            given[option.string_key].push_back(option.value.empty() ? "" : option.value.front());
        }
        return given;
    } catch (const po::unknown_option& error) {
        throw unknown_option(error.get_option_name());
    } catch (const po::error& error) {
        UsageError wrong("{}", error.what());
        wrong.points_to_help = true;
        throw UsageError(wrong);
    }
}

std::string help_text() {
    constexpr std::size_t indent = 31;
    constexpr std::size_t width = 80;
    std::string text =
        "bustap listens to a fieldbus, and tells what was said, by whom, and what is wrong.\n\n"
        "  bustap                                 choose a port\n"
        "  bustap -i /dev/ttyUSB0 -w plant.pcap   watch a line, and record it\n"
        "  bustap FILE                            open a capture, or another tool's trace\n"
        "  bustap FILE -T report                  say what is wrong in it\n";
    for (const Option& option : all_options) {
        if (option.name.empty()) {
            text += fmt::format("\n{}\n", option.help);
            continue;
        }
        const std::string usage =
            fmt::format("{:>5} --{}{}{}", option.letter.empty() ? "" : fmt::format("-{},", option.letter),
                        option.name, has_optional_argument(option) ? "" : " ", option.argument);
        std::string lead = fmt::format("{:<{}}", usage, indent);
        for (const std::string& line : wrap(option.help, width - indent))
            text += std::exchange(lead, std::string(indent, ' ')) + line + '\n';
    }
    return text;
}

}  // namespace bustap::cli
