#include "capture/live/slcan_adapter.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <vector>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/live/slcan_rates.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t stock_canable_rate_7 = 750'000;
constexpr Duration answer_patience = 250ms;
constexpr std::size_t longest_slcan_line = 256;

// An adapter that is itself the USB device takes any rate. A CAN232 comes set to 57600.
constexpr std::array<std::uint32_t, 12> usual_host_rates{115'200,   57'600,  230'400,   38'400,
                                                         19'200,    9'600,   3'000'000, 2'000'000,
                                                         1'000'000, 921'600, 500'000,   460'800};

/// At a wrong rate, an answer comes as other bytes.
bool is_answer(std::string_view line) {
    const auto is_text = [](char letter) { return (letter >= ' ' && letter <= '~') || letter == '\t'; };
    return line == "\a" || (line.size() > 2 && line.back() != '\a' &&
                            std::ranges::all_of(line.substr(0, line.size() - 1), is_text));
}

Failure will_not_listen(const std::string& path, const std::optional<std::string>& version) {
    constexpr std::string_view ways_out =
        "Give it firmware that can listen, such as CANable 2.5, or candleLight firmware and use it through "
        "SocketCAN as -i can0. If acknowledging does no harm on this bus, add --slcan canable.";
    if (!version) {
        return Failure(
            "the adapter at {} does not answer. Check the port; if it needs an unusual rate, give that as "
            "slcan:{}@RATE. An old CANable never answers, and cannot listen only. {}",
            path, path, ways_out);
    }
    if (contains(to_lower(*version), "canable")) {
        return Failure(
            "the adapter at {} has CANable's stock firmware, which cannot listen only: it acknowledges "
            "frames, and at a wrong bit rate it destroys them. It was left closed. {}",
            path, ways_out);
    }
    return Failure(
        "the adapter at {} did not agree to listen only, so it was left closed: opened normally, it would "
        "acknowledge frames. Use an adapter that can listen, or SocketCAN.",
        path);
}

}  // namespace

void check_slcan_rate(std::uint32_t bit_rate) {
    if (std::ranges::count(slcan_rates, bit_rate) > 0 || bit_rate == stock_canable_rate_7) return;
    throw Failure(
        "an slcan adapter needs the bus's bit rate: give -b 10000, 20000, 50000, 100000, 125000, 250000, "
        "500000, 800000 or 1000000.");
}

SlcanAdapter::SlcanAdapter(const std::string& path, const SlcanOptions& options)
    : path_(path),
      host_rate_(options.host_rate.value_or(usual_host_rates.front())),
      port_(path, {.bit_rate = host_rate_},
            {.rts = Rts::keep, .takes_port = options.port.takes_port, .is_writable = true}) {
    if (options.firmware == SlcanFirmware::canable) {
        close_channel();
        send(rate_command(options.bit_rate, true));
        send("M1");
        // On Lawicel's firmware M means something else, and the user has not agreed to that one joining the
        // bus.
        if (await_line(50ms) == "\a" || await_line(50ms) == "\a") throw will_not_listen(path, "");
        send("O");
        return;
    }
    const std::optional<std::string> version = find_host_rate(options.host_rate);
    const std::string set_rate = rate_command(options.bit_rate, false);
    if (version && version->starts_with('+') && contains(*version, "Slcan:")) {
        for (const std::string& command :
             {std::string("MF"), set_rate, std::string("M1"), std::string("O")}) {
            if (!is_confirmed(command, "#\r")) throw will_not_listen(path, "");
        }
        return;
    }
    if (!is_confirmed(set_rate, "\r")) throw will_not_listen(path, version);
    // A CAN232 passes frames on only after X1, and others refuse it. It must not come before a confirmation,
    // since CANable's stock firmware would take it for a frame to send.
    is_confirmed("X1", "\r");
    if (!is_confirmed("L", "\r")) throw will_not_listen(path, version.value_or(""));
}

std::optional<std::string> SlcanAdapter::find_host_rate(std::optional<std::uint32_t> given) {
    const std::vector<std::uint32_t> rates =
        given ? std::vector{*given} : std::vector(usual_host_rates.begin(), usual_host_rates.end());
    for (const std::uint32_t rate : rates) {
        try {
            port_.set_line({.bit_rate = rate});
        } catch (const Failure&) {
            continue;  // not every port has every rate
        }
        if (rate != rates.front()) send("");  // it ends what the adapter has made of the other rates
        close_channel();
        send("V");
        if (std::string version = await_line(answer_patience); is_answer(version)) {
            host_rate_ = rate;
            return version;
        }
    }
    port_.set_line({.bit_rate = host_rate_});
    close_channel();
    return std::nullopt;
}

/// It may still be open, and acknowledging, from another program.
void SlcanAdapter::close_channel() {
    constexpr int most_lines = 1000;
    send("C");
    for (int lines = 0; lines < most_lines && !await_line(100ms).empty(); ++lines) {
    }
    text_.clear();
}

std::string SlcanAdapter::rate_command(std::uint32_t bit_rate, bool is_stock_canable) const {
    auto rates = slcan_rates;
    if (is_stock_canable) rates.at(disputed_slcan_rate) = stock_canable_rate_7;
    const auto* const found = std::ranges::find(rates, bit_rate);
    if (found == rates.end())
        throw Failure("the adapter at {} cannot listen at {} bit/s. Use another adapter.", path_, bit_rate);
    return fmt::format("S{}", found - rates.begin());
}

bool SlcanAdapter::is_confirmed(std::string_view command, std::string_view confirmation) {
    send(command);
    std::string answer = await_line(answer_patience);
    if (answer == "\n") answer = await_line(answer_patience);  // the end of the answer before
    return answer == confirmation;
}

void SlcanAdapter::send(std::string_view command) const {
    const std::string line = std::string(command) + '\r';
    // A failure shows as a missing answer.
    std::ignore = ::write(port_.descriptor(), line.data(), line.size());
}

std::string SlcanAdapter::await_line(Duration patience) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    std::optional<std::string> line;
    while (!(line = take_line()) && std::chrono::steady_clock::now() < deadline) {
        if (port_.wait(10ms) && receive() == 0) break;
    }
    return line.value_or("");
}

std::optional<std::string> SlcanAdapter::take_line() {
    const std::size_t end = text_.find_first_of("\r\n\a");
    if (end == std::string::npos && text_.size() <= longest_slcan_line) return std::nullopt;
    std::string line = text_.substr(0, end == std::string::npos ? end : end + 1);
    text_.erase(0, line.size());
    return line;
}

long SlcanAdapter::receive() {
    std::array<std::uint8_t, 4096> buffer{};
    const ssize_t count = ::read(port_.descriptor(), buffer.data(), buffer.size());
    if (count > 0) text_ += as_text(marks_.unescape(slice(buffer, 0, static_cast<std::size_t>(count))).bytes);
    return count;
}

}  // namespace bustap
