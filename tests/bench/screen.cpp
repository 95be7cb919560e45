// The screen, on a pty, with a large file and with a fast line.

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <thread>

#include "base/text.hpp"
#include "tests/bench/parts.hpp"
#include "tests/simulator/traffic.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/records.hpp"
#include "tests/support/scratch.hpp"

namespace bustap::bench {
namespace {

using namespace std::chrono_literals;

class RunningScreen {
public:
    explicit RunningScreen(const std::string& arguments)
        : process_({"TERM=xterm", "COLUMNS=120", "LINES=40", "setsid", "bash", "-c",
                    fmt::format("exec $BUSTAP {} <> {} >&0", arguments, terminal_.path())}) {}

    /// Returns the milliseconds until the text is drawn.
    double type_and_await(std::string_view keys, std::string_view text) {
        if (!keys.empty()) terminal_.received();
        const Stopwatch watch;
        terminal_.send(as_bytes(keys));
        for (drawn_.clear(); !contains(drawn_, text); std::this_thread::sleep_for(200us)) {
            drawn_ += as_text(terminal_.received());
            if (watch.seconds() > 30)
                throw std::runtime_error(fmt::format("the screen never showed {}: {}", text, process_.err()));
        }
        return 1000 * watch.seconds();
    }

    /// Opens and closes the help for as long as the heading says `activity`, and returns the slowest answer.
    double slowest_key_while(std::string_view activity) {
        double slowest = 0;
        do {
            slowest = std::max(slowest, type_and_await("?", "Help"));
            type_and_await("x\f", "q quit");  // Ctrl-L draws everything again
            std::this_thread::sleep_for(100ms);
            type_and_await("\f", "q quit");
        } while (contains(drawn_, activity));
        return slowest;
    }

    void discard_output() const { terminal_.received(); }

    double processor_seconds() const {
        const std::string status = test::read_file(fmt::format("/proc/{}/stat", process_.id()));
        const auto figures = split(status);
        return (std::stod(std::string(figures.at(13))) + std::stod(std::string(figures.at(14)))) /
               static_cast<double>(::sysconf(_SC_CLK_TCK));
    }

    double peak_bytes() const {
        const std::string status = test::read_file(fmt::format("/proc/{}/status", process_.id()));
        return 1024 * std::stod(status.substr(status.find("VmHWM:") + 6));
    }

    void quit() {
        discard_output();
        process_.stop(SIGTERM);
    }

private:
    test::Pty terminal_;
    test::Process process_;
    std::string drawn_;
};

}  // namespace

void measure_screen() {
    constexpr std::size_t frames = 10'000'000;
    const std::string path = raw_file("hart", frames);
    const Stopwatch watch;
    RunningScreen screen(path);
    screen.type_and_await("", "Read ");
    const double first = 1000 * watch.seconds();
    show("first screen of 10 million frames", fmt::format("{:.0f} ms", first), "200 ms", first <= 200);
    const double loading = screen.slowest_key_while("loading");
    show("slowest key while loading", fmt::format("{:.0f} ms; loaded in {:.1f} s", loading, watch.seconds()),
         "50 ms", loading <= 50);
    screen.type_and_await("/pv > 50\n", "filtering");
    const double filtering = screen.slowest_key_while("filtering");
    show("slowest key while filtering", fmt::format("{:.0f} ms", filtering), "50 ms", filtering <= 50);
    const double overhead =
        (screen.peak_bytes() - static_cast<double>(std::filesystem::file_size(path))) / frames;
    show("memory beyond the file", fmt::format("{:.1f} bytes a record", overhead), "64 bytes",
         overhead <= 64);
}

void measure_live_line() {
    constexpr double bytes_per_second = 1.1e6;
    constexpr std::size_t step = 550;
    const test::Pty line;
    const std::string pcap = test::fresh_path("pcap");
    RunningScreen screen(fmt::format("-i {} -b 12000000,8E1 -w {}", line.path(), pcap));
    screen.type_and_await("", "Listening");
    const Bytes bytes = sim::polling("profibus", 2'200'000, 1).bytes();
    const Stopwatch watch;
    for (std::size_t at = 0; at < bytes.size(); at += step) {
        std::this_thread::sleep_for(
            std::chrono::duration<double>(static_cast<double>(at) / bytes_per_second - watch.seconds()));
        line.send(slice(bytes, at, step));
        screen.discard_output();
    }
    const double seconds = watch.seconds();
    const double busy = screen.processor_seconds();
    std::this_thread::sleep_for(3s);
    const double before_idling = screen.processor_seconds();
    std::this_thread::sleep_for(20s);
    const double idle = (screen.processor_seconds() - before_idling) / 20;
    screen.quit();
    // A pty holds its sender up in place of losing bytes, so the rate that was reached counts too.
    const double rate = static_cast<double>(bytes.size()) / seconds;
    const double lost = static_cast<double>(bytes.size()) - test::report(pcap).number("totals.bytes");
    show("a fast line, with the screen and -w",
         fmt::format("{:.2f} MB/s for {:.0f} s: {:.0f} bytes lost, {:.0f} % of a core", rate / 1e6, seconds,
                     lost, 100 * busy / seconds),
         "1.1 MB/s, nothing lost", lost == 0 && rate > 0.995 * bytes_per_second);
    show("an idle line", fmt::format("{:.2f} % of a core", 100 * idle), "under 1 %", idle < 0.01);
}

}  // namespace bustap::bench
