#include "cli/options.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "capture/files/open_file.hpp"
#include "cli/command_line.hpp"

namespace bustap::cli {
namespace {

using namespace std::chrono_literals;

using Suffixes = std::initializer_list<std::pair<std::string_view, double>>;

/// Gives the options their types.
class Reader {
public:
    explicit Reader(CommandLine given) : given_(std::move(given)) {}

    bool has(std::string_view name) const { return given_.contains(name); }

    std::vector<std::string> all(std::string_view name) const {
        return has(name) ? given_.find(name)->second : std::vector<std::string>();
    }

    /// Empty if it is not given.
    std::string one(std::string_view name) const {
        const std::vector<std::string> values = all(name);
        if (values.size() > 1) throw UsageError("--{} is given twice. Give it once.", name);
        return values.empty() ? "" : values.front();
    }

    template <typename Choice>
    std::optional<Choice> choice(std::string_view name, const std::vector<std::string_view>& words) const {
        if (!has(name)) return std::nullopt;
        const auto found = std::ranges::find(words, to_lower(one(name)));
        if (found == words.end())
            throw UsageError("--{} cannot be \"{}\". Give one of: {}.", name, one(name), join(words));
        return static_cast<Choice>(found - words.begin());
    }

    std::optional<double> amount(std::string_view name, Suffixes suffixes, double least, double most,
                                 std::string_view example) const {
        if (!has(name)) return std::nullopt;
        const std::string text = to_lower(one(name));
        const std::size_t digits = std::min(text.find_first_not_of("0123456789."), text.size());
        const auto* const suffix =
            std::ranges::find(suffixes, text.substr(digits), [](const auto& entry) { return entry.first; });
        const auto number = parse_number<double>(text.substr(0, digits));
        if (number && suffix != suffixes.end() && *number * suffix->second >= least &&
            *number * suffix->second <= most)
            return *number * suffix->second;
        throw UsageError("--{} cannot be \"{}\". Give {}.", name, one(name), example);
    }

    std::optional<std::uint64_t> count(std::string_view name) const {
        const auto number = parse_number<std::uint64_t>(one(name));
        if (has(name) && number.value_or(0) == 0)
            throw UsageError("--{} cannot be \"{}\". Give a whole number from 1 up.", name, one(name));
        return number;
    }

    std::optional<Duration> time(std::string_view name, double least) const {
        const auto seconds =
            amount(name, {{"", 1}, {"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}},
                   least, 1e9, "a time such as 90, 30s, 15m, 12h or 7d");
        return seconds ? std::optional(Duration(std::llround(*seconds * 1e9))) : std::nullopt;
    }

    std::optional<std::uint64_t> size(std::string_view name, double most) const {
        const auto bytes =
            amount(name, {{"", 1}, {"k", 1e3}, {"kb", 1e3}, {"m", 1e6}, {"mb", 1e6}, {"g", 1e9}, {"gb", 1e9}},
                   1000, most, "a size from 1k up, such as 500k, 100M or 2G");
        return bytes ? std::optional(static_cast<std::uint64_t>(*bytes)) : std::nullopt;
    }

    /// Refuses each of the options if the condition does not hold.
    void need(bool condition, std::string_view what, std::initializer_list<std::string_view> names) const {
        for (const std::string_view name : names) {
            if (has(name) && !condition) throw UsageError("--{} needs {}.", name, what);
        }
    }

private:
    CommandLine given_;
};

Job read_job(const Reader& given) {
    constexpr std::array<std::pair<std::string_view, Job>, 7> jobs{
        {{"help", Job::help},
         {"version", Job::version},
         {"list-ports", Job::list_ports},
         {"list-profiles", Job::list_profiles},
         {"list", Job::list_fields},
         {"check-profile", Job::check_profile},
         {"install-wireshark", Job::install_wireshark}}};
    given.choice<int>("list", {"fields"});
    const auto* const job =
        std::ranges::find_if(jobs, [&](const auto& entry) { return given.has(entry.first); });
    return job == jobs.end() ? Job::capture : job->second;
}

void read_input(const Reader& given, Options& options) {
    options.files = given.all("read");
    options.interfaces = given.all("interface");
    if (!options.files.empty() && !options.interfaces.empty())
        throw UsageError("give a file or a port (-i), not both.");
    for (const std::string& name : options.interfaces) {
        if (std::ranges::count(options.interfaces, name) > 1)
            throw UsageError("-i names {} twice. Each direction needs a port of its own.", name);
    }
    given.need(!options.files.empty(), "a file", {"from", "channel", "replay"});
    given.need(options.files.empty(), "a port (-i)",
               {"rts", "slcan", "take-port", "no-reconnect", "reconnect-by-name"});
    if (given.has("no-reconnect") && given.has("reconnect-by-name"))
        throw UsageError("give --no-reconnect or --reconnect-by-name, not both.");

    if (given.has("baud") && given.one("baud") != "auto") {
        options.line = parse_line_settings(given.one("baud"));
        if (!options.line)
            throw UsageError(
                "-b cannot be \"{}\". Give a bit rate and perhaps a shape, such as 9600 or 19200,8E1; or "
                "auto.",
                given.one("baud"));
    }
    std::vector<std::string_view> protocol_names{"auto"};
    for (const Protocol* const protocol : protocols()) protocol_names.push_back(protocol->name);
    options.protocol =
        find_protocol(protocol_names.at(given.choice<std::size_t>("protocol", protocol_names).value_or(0)));
    if (const auto format = given.choice<std::size_t>("from", file_formats()))
        options.format = file_formats().at(*format);
    options.channels = given.all("channel");
    options.replay_speed =
        given.amount("replay", {{"", 1}, {"x", 1}}, 1e-3, 1e9, "a speed such as 0.5 or 10");
    options.port.takes_port = given.has("take-port");
    if (given.has("no-reconnect")) options.port.reconnect = Reconnect::never;
    if (given.has("reconnect-by-name")) options.port.reconnect = Reconnect::by_name;
    options.port.rts = given.choice<Rts>("rts", {"low", "high", "keep"}).value_or(Rts::low);
    options.slcan =
        given.choice<SlcanFirmware>("slcan", {"auto", "lawicel", "canable"}).value_or(SlcanFirmware::ask);
    options.frame_limit = given.count("count");
    options.time_limit = given.time("duration", 1e-3);
}

void read_output(const Reader& given, Options& options) {
    options.output = given.choice<Output>(
        "output", {"tui", "text", "json", "csv", "report", "report-json", "html", "none"});
    options.text.all_fields = given.has("verbose");
    options.text.hex_dump = given.has("hex");
    options.text.time_style =
        given.choice<TimeStyle>("time", {"relative", "absolute", "delta"}).value_or(TimeStyle::relative);
    options.filter = given.one("filter");
    options.history_size =
        static_cast<std::size_t>(given.size("history", static_cast<double>(SIZE_MAX / 2)).value_or(0));
    if (!options.output && (options.text.all_fields || options.text.hex_dump)) options.output = Output::text;
}

void read_recording(const Reader& given, Options& options) {
    const std::string path = given.one("write");
    given.need(given.has("write"), "a file to write (-w)", {"trigger"});
    given.need(given.has("write") && path != "-", "a file to write (-w)", {"rotate-size", "rotate-time"});
    given.need(given.has("rotate-size") || given.has("rotate-time"), "--rotate-size or --rotate-time",
               {"keep"});
    given.need(given.has("trigger"), "--trigger", {"before", "after"});
    if (!given.has("write")) return;
    options.recorder = {path, given.has("force"), given.size("rotate-size", 1e15),
                        given.time("rotate-time", 1e-3), given.count("keep")};
    options.trigger = given.one("trigger");
    options.before = given.time("before", 0).value_or(10s);
    options.after = given.time("after", 0).value_or(10s);
    if (path != "-") return;
    if (options.output.value_or(Output::none) != Output::none)
        throw UsageError("-w - puts the pcap on standard output, so -T can only be none.");
    options.output = Output::none;
}

}  // namespace

Options parse_options(const std::vector<std::string>& arguments) {
    const Reader given(read_command_line(arguments));
    Options options{.job = read_job(given)};
    read_input(given, options);
    read_output(given, options);
    read_recording(given, options);
    options.devices = given.all("device");
    options.configurations = given.all("config");
    options.profiles = given.all("profile");
    options.checked_profiles = given.all("check-profile");
    if (options.job == Job::check_profile)
        options.checked_profiles.insert(options.checked_profiles.end(), options.files.begin(),
                                        options.files.end());
    return options;
}

}  // namespace bustap::cli
