// The program on large files, beside tshark and cksum.

#include <fmt/core.h>

#include <filesystem>
#include <fstream>

#include "tests/bench/parts.hpp"
#include "tests/simulator/traffic.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scratch.hpp"

namespace bustap::bench {
namespace {

constexpr std::size_t frames_per_block = 100'000;

struct Cost {
    double seconds = 1e9;
    double mebibytes = 0;
};

/// The best of several runs, with the output thrown away. GNU time starts it, since a child of this process
/// would inherit its peak memory.
Cost cost_of(const std::string& command, int runs) {
    Cost cost;
    const std::string peak = test::fresh_path("peak");
    for (int run = 0; run < runs; ++run) {
        const Stopwatch watch;
        const test::Outcome outcome =
            test::shell(fmt::format("command time -f %M -o {} {} > /dev/null", peak, command));
        if (outcome.status != 0) throw std::runtime_error(outcome.err);
        cost = {std::min(cost.seconds, watch.seconds()), std::stod(test::read_file(peak)) / 1024};
    }
    return cost;
}

double megabytes_per_second(const std::string& command, const std::string& path) {
    return static_cast<double>(std::filesystem::file_size(path)) / 1e6 /
           cost_of(command + " " + path, 3).seconds;
}

std::string repeated(const Bytes& block, std::size_t count) {
    std::string path = test::fresh_path("raw");
    std::ofstream file(path, std::ios::binary);
    while (count-- > 0) file << as_text(block);
    return path;
}

void compare_filters(const std::string& pcap) {
    const Cost ours = cost_of(fmt::format("$BUSTAP -r {} -Y 'pv == 12345'", pcap), 5);
    const Cost theirs = cost_of(fmt::format("tshark -r {} -Y 'hart_ip.pt.rsp.pv == 12345'", pcap), 5);
    const double ratio = theirs.seconds / ours.seconds;
    show("hart, -Y 'pv == 12345' against tshark -Y",
         fmt::format("{:.2f} s against {:.1f} s: {:.1f} times", ours.seconds, theirs.seconds, ratio),
         "6 times", ratio >= 6);
}

void measure_growth(const std::string& small, const std::string& large) {
    for (const char* const output : {"text", "json", "report"}) {
        const Cost one = cost_of(fmt::format("$BUSTAP -T {} {}", output, small), 3);
        const Cost ten = cost_of(fmt::format("$BUSTAP -T {} {}", output, large), 2);
        show(fmt::format("-T {}, 1 and 10 million frames", output),
             fmt::format("{:.2f} s, {:.2f} s: {:.1f} times; {:.0f} MiB, {:.0f} MiB", one.seconds, ten.seconds,
                         ten.seconds / one.seconds, one.mebibytes, ten.mebibytes),
             "about 10 times; under 32 MiB", ten.seconds < 11.5 * one.seconds && ten.mebibytes < 32);
    }
}

}  // namespace

std::string raw_file(const std::string& protocol, std::size_t frames) {
    return repeated(sim::polling(protocol, frames_per_block, 1).bytes(), frames / frames_per_block);
}

std::string pcap_file(const std::string& protocol, std::size_t frames) {
    const std::string log = test::write_file(sim::polling(protocol, frames, 1).log());
    std::string pcap = test::fresh_path("pcap");
    test::bustap({log, "-b", "9600", "-T", "none", "-w", pcap});
    std::filesystem::remove(log);
    return pcap;
}

void compare_with_tshark() {
    struct Match {
        const char* ours;
        const char* theirs;
        int target;
        int runs;  ///< the same for both, since the best of more runs is better
    };
    for (const char* const protocol : {"hart", "modbus"}) {
        const std::string pcap = pcap_file(protocol, 1'000'000);
        for (const Match& match : {Match{"text", "text", 10, 5}, Match{"json", "ek", 50, 2}}) {
            const std::string command = fmt::format("$BUSTAP -r {} -T {}", pcap, match.ours);
            const Cost ours = cost_of(command, match.runs);
            const Cost on_one_core = cost_of("taskset 1 " + command, match.runs);
            const Cost theirs = cost_of(fmt::format("tshark -r {} -T {}", pcap, match.theirs), match.runs);
            const double ratio = theirs.seconds / ours.seconds;
            show(fmt::format("{}, -T {} against tshark -T {}", protocol, match.ours, match.theirs),
                 fmt::format(
                     "{:.2f} s ({:.2f} on one core), {:.0f} MiB against {:.1f} s, {:.0f} MiB: {:.1f} times",
                     ours.seconds, on_one_core.seconds, ours.mebibytes, theirs.seconds, theirs.mebibytes,
                     ratio),
                 fmt::format("{} times", match.target), ratio >= match.target);
        }
        if (std::string_view(protocol) == "hart") compare_filters(pcap);
    }
}

void measure_raw_files() {
    const std::array<std::pair<const char*, std::string>, 3> garbage{
        {{"noise", repeated(sim::random_bytes(40'000'000, 1), 1)},
         {"all FF", repeated(Bytes(4'000'000, 0xFF), 10)},
         {"all 00", repeated(Bytes(4'000'000, 0), 10)}}};
    for (const std::string protocol : {"hart", "modbus", "profibus"}) {
        const std::string path = raw_file(protocol, 10'000'000);
        const std::string command = "$BUSTAP -T none --from raw -p " + protocol;
        const double speed = megabytes_per_second(command, path);
        show(protocol + ", framing a raw file",
             fmt::format("{:.0f} MB/s; cksum {:.0f} MB/s", speed, megabytes_per_second("cksum", path)),
             "100 MB/s", speed >= 100);
        for (const auto& [name, file] : garbage) {
            const double cost = speed / megabytes_per_second(command, file);
            show(fmt::format("{}, {}", protocol, name), fmt::format("{:.1f} times the cost per byte", cost),
                 "at most 10", cost <= 10);
        }
        if (protocol == "hart") measure_growth(raw_file(protocol, 1'000'000), path);
        std::filesystem::remove(path);
    }
    for (const auto& [name, file] : garbage) {
        const double speed = megabytes_per_second("$BUSTAP -T none --from raw", file);
        show(fmt::format("protocol sought in {}", name), fmt::format("{:.0f} MB/s", speed),
             "a tenth of 100 MB/s", speed >= 10);
    }
}

}  // namespace bustap::bench
