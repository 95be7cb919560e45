#include "capture/live/slcan_link.hpp"

#include <algorithm>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/live/port_list.hpp"

namespace bustap {
namespace {

class SlcanLink final : public Link {
public:
    SlcanLink(const std::string& path, const SlcanOptions& options)
        : path_(path), options_(options), adapter_(path, options) {}

    int descriptor() const override { return adapter_.port().descriptor(); }

    Result read(ArrivalQueue& queue, const LiveClock& clock) override {
        const long count = adapter_.receive();
        if (count <= 0) return result_of_empty_read(count);
        const Timestamp now = clock.now();
        while (const auto line = adapter_.take_line()) {
            const std::string_view text = trim(*line, "\r\n\a");
            if (auto frame = parse_slcan_frame(text, data_)) {
                frame->time = now;
                queue.push(*frame);
            } else if (text.size() > 3) {
                queue.push(CaptureEvent{
                    .time = now,
                    .text = fmt::format("the adapter sent \"{:.40}\", which is no frame", text)});
            }
        }
        return Result::data;
    }

    void introduce(ChannelTraits& info, ArrivalQueue& queue) const override {
        info.medium = Medium::can;
        info.can_bit_rate = options_.bit_rate;
        info.resolution = adapter_.port().resolution();
        for (const Input& message : adapter_.port().messages()) queue.push(message);
        if (options_.firmware == SlcanFirmware::canable) {
            queue.push(TapWarning{
                fmt::format("With --slcan canable, the adapter at {} is not passive: CANable's stock "
                            "firmware acknowledges frames, and at a wrong bit rate it destroys them.",
                            path_),
                "For a tap that only listens, give it CANable 2.5 firmware, or candleLight firmware and use "
                "SocketCAN."});
        }
        // A frame of eight bytes takes 111 bits on the bus, and 22 characters on the port.
        const std::uint32_t most_frames = adapter_.host_rate() / 220;
        if ((is_uart(path_) || adapter_.host_rate() < 115'200) && most_frames < options_.bit_rate / 111) {
            queue.push(
                Notice{fmt::format("at {} bit/s, the port carries about {} frames a second; if the bus has "
                                   "more, the adapter drops them without a word",
                                   adapter_.host_rate(), most_frames)});
        }
    }

private:
    std::string path_;
    SlcanOptions options_;
    SlcanAdapter adapter_;
    Bytes data_;
};

}  // namespace

LinkOpener slcan_link(const std::string& address, SlcanOptions options) {
    check_slcan_rate(options.bit_rate);
    std::string path = address.substr(slcan_scheme.size());
    if (path.starts_with("///")) path.erase(0, 2);
    if (const std::size_t at = path.rfind('@'); at != std::string::npos && !contains(path.substr(at), "/")) {
        options.host_rate = parse_number<std::uint32_t>(path.substr(at + 1));
        if (options.host_rate.value_or(0) == 0)
            throw Failure("{} has no rate behind its @. Write it as slcan:/dev/ttyUSB0@57600.", address);
        path.erase(at);
    }
    return {address,
            [port = PortLocator(path, options.port.reconnect), options](const LineSettings& /*line*/) {
                return std::make_unique<SlcanLink>(port.path(), options);
            },
            true};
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
