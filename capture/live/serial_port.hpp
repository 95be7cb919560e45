#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file_descriptor.hpp"
#include "capture/live/link.hpp"

namespace bustap {

/// What to do with RTS, which on many RS485 boards switches the transmitter on.
enum class Rts : std::uint8_t { low, high, keep };

struct PortOptions {
    Rts rts = Rts::low;
    bool takes_port = false;  ///< even if another program has it open
    Reconnect reconnect = Reconnect::same_adapter;
    /// Only for a port that leads to a CAN adapter's controller, and not to the bus.
    bool is_writable = false;
};

/// A serial port that is open for listening only. It gets its old settings back when it is closed. See
/// ioctl_tty(2) and termios(3).
class SerialPort {
public:
    /// Throws Failure.
    SerialPort(const std::string& path, const LineSettings& line, const PortOptions& options);
    SerialPort(const SerialPort&) = delete;
    SerialPort& operator=(const SerialPort&) = delete;
    ~SerialPort();

    /// Changes the settings and discards what was heard with the old ones. Throws Failure.
    void set_line(const LineSettings& line);

    /// What it reads has PARMRK escapes.
    int descriptor() const { return port_.get(); }

    /// False if nothing could be read in time.
    bool wait(Duration patience) const { return port_.wait_for(POLLIN, patience); }

    /// How long the driver may hold a byte before it can be read.
    Duration resolution() const { return resolution_; }

    /// How often the hardware or the kernel has lost bytes, where the driver counts that.
    std::optional<std::uint32_t> overruns() const;

    /// The notices and warnings that opening it gave rise to.
    const std::vector<Input>& messages() const { return messages_; }

private:
    class PortChanges;

    void set_rts(Rts rts) const;

    std::string path_;
    FileDescriptor port_;
    std::unique_ptr<PortChanges> changes_;
    Duration resolution_{};
    std::vector<Input> messages_;
};

}  // namespace bustap
