#include "capture/live/slcan_link.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "capture/failure.hpp"
#include "capture/live/error_marks.hpp"
#include "capture/live/port_list.hpp"
#include "capture/live/serial_port.hpp"
#include "capture/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

// The position is the digit of the S command. Firmwares disagree on whether 7 is 750 or 800 kbit/s.
constexpr std::array<std::uint32_t, 9> bit_rates{10'000,  20'000,  50'000,  100'000,  125'000,
                                                 250'000, 500'000, 800'000, 1'000'000};
constexpr std::uint32_t canable_rate_7 = 750'000;
constexpr LineSettings host_line{.bit_rate = 115'200};
constexpr Duration answer_patience = 250ms;
constexpr std::size_t longest_line = 160;
constexpr char refusal = '\a';

class SlcanLink final : public Link {
public:
    SlcanLink(const std::string& path, std::uint32_t bit_rate, SlcanFirmware firmware,
              const PortOptions& options)
        : path_(path),
          bit_rate_(bit_rate),
          port_(path, host_line, {.rts = Rts::keep, .takes_port = options.takes_port, .is_writable = true}) {
        send("C");  // it may still be open, and acknowledging, from another program
        discard_until_quiet();
        if (firmware == SlcanFirmware::ask) firmware = ask_firmware();
        const bool is_canable = firmware == SlcanFirmware::canable;
        if (bit_rate == (is_canable ? bit_rates[7] : canable_rate_7)) {
            throw Failure("the adapter at {} cannot run at {} bit/s. Use another adapter.", path, bit_rate);
        }
        const std::string set_rate = fmt::format(
            "S{}",
            bit_rate == canable_rate_7 ? 7 : std::ranges::find(bit_rates, bit_rate) - bit_rates.begin());
        if (is_canable) {
            // It acknowledges nothing. On Lawicel's firmware M means something else, and O would join the
            // bus.
            for (const std::string_view command :
                 {std::string_view(set_rate), std::string_view("M1"), std::string_view("O")}) {
                if (command == "O" && contains(answer(50ms), {&refusal, 1})) throw will_not_listen();
                send(command);
            }
        } else if (!is_accepted(set_rate) || !is_accepted("L")) {
            throw will_not_listen();
        }
    }

    ~SlcanLink() override { send("C"); }

    int descriptor() const override { return port_.descriptor(); }

    Result read(ArrivalQueue& queue, const LiveClock& clock) override {
        const long count = receive();
        if (count <= 0) return result_of_empty_read(count);
        const Timestamp now = clock.now();
        for (std::size_t end = 0;
             (end = text_.find_first_of("\r\n\a")) != std::string::npos || text_.size() > longest_line;) {
            const std::string_view line = std::string_view(text_).substr(0, end);
            if (auto frame = parse_slcan_frame(line, data_)) {
                frame->time = now;
                queue.push(*frame);
            } else if (line.size() > 3) {
                queue.push(
                    Incident{.time = now,
                             .text = fmt::format("the adapter sent \"{:.40}\", which is no frame", line)});
            }
            text_.erase(0, end == std::string::npos ? end : end + 1);
        }
        return Result::data;
    }

    void introduce(SourceInfo& info, ArrivalQueue& queue) const override {
        info.medium = Medium::can;
        info.can_bit_rate = bit_rate_;
        info.resolution = port_.resolution();
        for (const Input& message : port_.messages()) queue.push(message);
    }

private:
    Failure will_not_listen() const {
        return Failure(
            "the adapter at {} did not agree to listen only, so it was left closed: opened normally, it "
            "would acknowledge "
            "frames. If it has CANable's stock firmware, add --slcan canable.",
            path_);
    }

    SlcanFirmware ask_firmware() {
        send("V");
        const bool is_canable = contains(to_lower(answer(answer_patience)), "canable");
        return is_canable ? SlcanFirmware::canable : SlcanFirmware::lawicel;
    }

    bool is_accepted(std::string_view command) {
        send(command);
        return answer(answer_patience) == "\r";
    }

    void send(std::string_view command) const {
        const std::string line = std::string(command) + '\r';
        std::ignore =
            ::write(port_.descriptor(), line.data(), line.size());  // a failure shows as a missing answer
    }

    /// One line with its ending, or as much as came in time.
    std::string answer(Duration patience) {
        const auto deadline = std::chrono::steady_clock::now() + patience;
        std::size_t end = 0;
        while ((end = text_.find_first_of("\r\a")) == std::string::npos &&
               std::chrono::steady_clock::now() < deadline) {
            if (port_.wait(10ms) && receive() == 0) break;
        }
        std::string line = text_.substr(0, end == std::string::npos ? end : end + 1);
        text_.erase(0, line.size());
        return line;
    }

    void discard_until_quiet() {
        for (int lines = 0; lines < 1000 && !answer(100ms).empty(); ++lines) {
        }
    }

    long receive() {
        std::array<std::uint8_t, 4096> buffer{};
        const ssize_t count = ::read(port_.descriptor(), buffer.data(), buffer.size());
        if (count > 0)
            text_ += as_text(marks_.unescape(slice(buffer, 0, static_cast<std::size_t>(count))).bytes);
        return count;
    }

    std::string path_;
    std::uint32_t bit_rate_;
    SerialPort port_;
    ErrorMarks marks_;
    std::string text_;
    Bytes data_;
};

}  // namespace

LinkOpener slcan_link(const std::string& address, std::uint32_t bit_rate, SlcanFirmware firmware,
                      const PortOptions& options) {
    if (std::ranges::count(bit_rates, bit_rate) == 0 && bit_rate != canable_rate_7) {
        throw Failure(
            "an slcan adapter needs the bus's bit rate: give -b 10000, 20000, 50000, 100000, 125000, 250000, "
            "500000, "
            "800000 or 1000000.");
    }
    std::string path = address.substr(slcan_scheme.size());
    if (path.starts_with("///")) path.erase(0, 2);
    return {address, [port = PortLocator(path, options.reconnect), bit_rate, firmware,
                      options](const LineSettings& /*line*/) {
                return std::make_unique<SlcanLink>(port.path(), bit_rate, firmware, options);
            }};
}

std::optional<CanFrame> parse_slcan_frame(std::string_view line, Bytes& storage) {
    if (line.empty() || !contains("tTrRdDbB", line.substr(0, 1))) return std::nullopt;
    const std::size_t id_digits = line[0] < 'a' ? 8 : 3;
    const int code = line.size() > 1 + id_digits ? hex_digit(line[1 + id_digits]) : -1;
    if (code < 0) return std::nullopt;
    const std::string kind = to_lower(line.substr(0, 1));
    const std::size_t size = kind == "r" ? 0 : can_data_size(code, kind != "t");
    const std::string_view data = line.substr(2 + id_digits);
    constexpr std::size_t time_stamp_digits = 4;
    if (data.size() != 2 * size && data.size() != 2 * size + time_stamp_digits) return std::nullopt;
    std::string flags = kind == "b" ? "#1" : (kind == "d" ? "#0" : "");
    if (kind == "r") flags = fmt::format("R{}", std::min(code, 8));
    return parse_can_frame(fmt::format("{}#{}{}", line.substr(1, id_digits), flags, data.substr(0, 2 * size)),
                           storage);
}

}  // namespace bustap
