#include "capture/live/serial_link.hpp"

#include <array>

#include "capture/live/byte_stamper.hpp"
#include "capture/live/port_access.hpp"
#include "capture/live/port_list.hpp"

namespace bustap {
namespace {

class SerialLink final : public Link {
public:
    SerialLink(const std::string& path, const LineSettings& line, const PortOptions& options, Wire wire)
        : path_(path), port_(path, line, options), line_(line), wire_(wire), overruns_(port_.overruns()) {}

    int descriptor() const override { return port_.descriptor(); }

    Result read(ArrivalQueue& queue, const LiveClock& clock) override {
        const ssize_t count = ::read(port_.descriptor(), buffer_.data(), buffer_.size());
        if (count <= 0) return result_of_empty_read(count);
        const Timestamp now = clock.now();
        const MarkedBytes& bytes = marks_.unescape(slice(buffer_, 0, static_cast<std::size_t>(count)));
        for (Chunk chunk : stamper_.stamp(bytes, now, line_.character_time())) {
            chunk.wire = wire_;
            queue.push(chunk);
        }
        const auto total = overruns_ ? port_.overruns() : std::nullopt;
        if (total && overruns_ && *total != *overruns_) {
            // The driver counts overruns, not the bytes that each one cost.
            queue.push(CaptureEvent{
                .time = now, .text = fmt::format("the driver counted {} overruns", *total - *overruns_)});
            overruns_ = total;
        }
        return Result::data;
    }

    void retune(const LineSettings& line) override {
        port_.set_line(line);
        line_ = line;
    }

    void introduce(ChannelTraits& info, ArrivalQueue& queue) const override {
        info.resolution = std::max(info.resolution, port_.resolution());
        if (!reports_parity(path_)) {
            info.reports_parity = false;
            if (!is_pseudo_terminal(path_))
                queue.push(
                    Notice{fmt::format("the driver of {} does not report parity errors, so the line's parity "
                                       "is unknown to bustap",
                                       path_)});
        }
        for (const Input& message : port_.messages()) queue.push(message);
    }

private:
    std::string path_;
    SerialPort port_;
    LineSettings line_;
    Wire wire_;
    std::optional<std::uint32_t> overruns_;
    ErrorMarks marks_;
    ByteStamper stamper_;
    std::array<std::uint8_t, 4096> buffer_{};
};

}  // namespace

LinkOpener serial_link(const std::string& path, const PortOptions& options, Wire wire) {
    return {path, [port = PortLocator(path, options.reconnect), options, wire](const LineSettings& line) {
                return std::make_unique<SerialLink>(port.path(), line, options, wire);
            }};
}

}  // namespace bustap
