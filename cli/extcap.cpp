#include <algorithm>
#include <filesystem>
#include <map>

#include "base/text.hpp"
#include "capture/live/port_list.hpp"
#include "capture/pcap/captured_packet.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "cli/wireshark.hpp"

namespace bustap::cli {
namespace {

constexpr std::string_view any_port = "bustap";
constexpr std::string_view port_prefix = "bustap-";

/// Wireshark adds options as it grows, so those that are not known are passed over.
std::map<std::string, std::string> read_pairs(const std::vector<std::string>& arguments) {
    std::map<std::string, std::string> pairs;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string& word = arguments[i];
        if (const std::size_t equals = word.find('='); equals != std::string::npos) {
            pairs[word.substr(0, equals)] = word.substr(equals + 1);
        } else {
            pairs[word] =
                i + 1 < arguments.size() && !arguments[i + 1].starts_with("--") ? arguments[++i] : "";
        }
    }
    return pairs;
}

std::string interfaces() {
    std::string text = "extcap {version=" BUSTAP_VERSION "}\n";
    for (const PortEntry& port : list_ports()) {
        std::string description = printable(port.description);
        std::erase_if(description, [](char letter) { return letter == '{' || letter == '}'; });
        text += fmt::format("interface {{value={}{}}}{{display=Fieldbus on {}: {}}}\n", port_prefix,
                            std::filesystem::path(port.path).filename().string(), port.path, description);
    }
    return text +
           fmt::format("interface {{value={}}}{{display=Fieldbus on another port or a serial server}}\n",
                       any_port);
}

std::string configuration(std::string_view interface) {
    std::string text =
        "arg {number=0}{call=--baud}{display=Bit rate}{type=string}{default=auto}{tooltip=auto, 9600 or "
        "19200,8E1}\n"
        "arg {number=1}{call=--protocol}{display=Protocol}{type=selector}\n"
        "value {arg=1}{value=auto}{display=Detect it}{default=true}\n";
    for (const Protocol* const protocol : protocols()) {
        if (protocol->medium == Medium::serial)
            text += fmt::format("value {{arg=1}}{{value={}}}{{display={}}}{{default=false}}\n",
                                protocol->name, protocol->title);
    }
    if (interface == any_port) {
        text +=
            "arg {number=2}{call=--port}{display=Port}{type=string}{required=true}{tooltip=/dev/ttyUSB0 or "
            "tcp://HOST:PORT}\n";
    }
    return text;
}

}  // namespace

bool is_extcap_call(const std::vector<std::string>& arguments) {
    return std::ranges::any_of(arguments,
                               [](const std::string& word) { return word.starts_with("--extcap-"); });
}

std::optional<std::vector<std::string>> answer_extcap(const std::vector<std::string>& arguments) {
    std::map<std::string, std::string> given = read_pairs(arguments);
    const std::string& interface = given["--extcap-interface"];
    if (!given.contains("--capture")) {
        if (given.contains("--extcap-config")) print(configuration(interface));
        if (given.contains("--extcap-dlts"))
            print(fmt::format("dlt {{number={}}}{{name=WIRESHARK_UPPER_PDU}}{{display=Fieldbus frames}}\n",
                              upper_pdu_link_type));
        if (interface.empty()) print(interfaces());
        return std::nullopt;
    }
    std::string port = given["--port"];
    if (port.empty() && interface != any_port)
        port =
            interface.starts_with(port_prefix) ? "/dev/" + interface.substr(port_prefix.size()) : interface;
    if (port.empty() || given["--fifo"].empty())
        throw UsageError("name the port in the interface's options.");
    std::vector<std::string> capture{"-i", port, "-w", given["--fifo"], "-T", "none"};
    for (const char* const option : {"--baud", "--protocol"}) {
        if (!given[option].empty()) capture.insert(capture.end(), {option, given[option]});
    }
    if (!given["--extcap-capture-filter"].empty()) {
        capture.insert(capture.end(),
                       {"--trigger", given["--extcap-capture-filter"], "--before", "0", "--after", "0"});
    }
    return capture;
}

}  // namespace bustap::cli
