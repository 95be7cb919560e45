#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/failure.hpp"
#include "capture/live/serial_port.hpp"
#include "capture/live/slcan_adapter.hpp"
#include "output/recording/recorder.hpp"
#include "output/records/text_format.hpp"

namespace bustap::cli {

/// A wrong call.
class UsageError : public Failure {
public:
    using Failure::Failure;

    bool points_to_help = false;
};

enum class Job : std::uint8_t {
    capture,
    help,
    version,
    list_ports,
    list_profiles,
    list_fields,
    check_profile,
    install_wireshark
};

enum class Output : std::uint8_t { tui, text, json, csv, report, report_json, html, none };

struct Options {
    Job job = Job::capture;

    std::vector<std::string> files;
    std::vector<std::string> interfaces;
    std::optional<LineSettings> line;  ///< nothing for auto
    const Protocol* protocol = nullptr;
    std::string format;
    std::vector<std::string> channels;
    std::optional<double> replay_speed;
    PortOptions port;
    SlcanFirmware slcan = SlcanFirmware::ask;
    std::optional<std::uint64_t> frame_limit;
    std::optional<Duration> time_limit;

    std::optional<Output> output;
    TextOptions text;
    std::string filter;
    std::size_t history_size = 0;  ///< 0: the default for the kind of source

    std::optional<RecorderOptions> recorder;
    std::string trigger;
    Duration before{};
    Duration after{};

    std::vector<std::string> devices;
    std::vector<std::string> configurations;
    std::vector<std::string> profiles;
    std::vector<std::string> checked_profiles;
};

/// Throws UsageError.
Options parse_options(const std::vector<std::string>& arguments);

std::string help_text();

}  // namespace bustap::cli
