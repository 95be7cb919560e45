#pragma once

// A CAN adapter that speaks Lawicel's text protocol on a serial port. It is the only kind of port that bustap
// writes to: the few commands that make the adapter listen, and never a frame.
//
//   firmware            answers      listens after
//   Lawicel's           CR or BEL    S, X1, L
//   CANable 2.5         # after MF   S, M1, O
//   CANable's stock     nothing      never: it has no L, and O undoes M1

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "capture/live/error_marks.hpp"
#include "capture/live/serial_port.hpp"

namespace bustap {

/// `canable` is the user's consent to a stock CANable, which acknowledges frames.
enum class SlcanFirmware : std::uint8_t { ask, lawicel, canable };

struct SlcanOptions {
    std::uint32_t bit_rate = 0;              ///< of the CAN bus
    std::optional<std::uint32_t> host_rate;  ///< of the serial port; it is sought if it is not given
    SlcanFirmware firmware = SlcanFirmware::ask;
    PortOptions port;
};

/// Throws Failure if no firmware has that bit rate.
void check_slcan_rate(std::uint32_t bit_rate);

class SlcanAdapter {
public:
    /// Opens the CAN channel. Throws Failure, and leaves it closed, if the adapter will not listen only.
    SlcanAdapter(const std::string& path, const SlcanOptions& options);
    SlcanAdapter(const SlcanAdapter&) = delete;
    SlcanAdapter& operator=(const SlcanAdapter&) = delete;
    ~SlcanAdapter() { send("C"); }

    const SerialPort& port() const { return port_; }
    std::uint32_t host_rate() const { return host_rate_; }

    /// Fetches what has come. Returns as read(2).
    long receive();

    /// The next line that is whole, with its ending.
    std::optional<std::string> take_line();

private:
    /// The adapter's version, or nothing if it answers at no rate.
    std::optional<std::string> find_host_rate(std::optional<std::uint32_t> given);
    void close_channel();
    std::string rate_command(std::uint32_t bit_rate, bool is_stock_canable) const;
    bool is_confirmed(std::string_view command, std::string_view confirmation);
    void send(std::string_view command) const;

    /// Empty if none came in time.
    std::string await_line(Duration patience);

    std::string path_;
    std::uint32_t host_rate_;
    SerialPort port_;
    ErrorMarks marks_;
    std::string text_;
};

}  // namespace bustap
