#include "capture/live/serial_port.hpp"

#include <asm/termbits.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>

#include "base/failure.hpp"
#include "capture/live/port_access.hpp"
#include "capture/live/port_holders.hpp"
#include "capture/live/port_list.hpp"
#include "capture/live/serial_driver.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

tcflag_t parity_flags(Parity parity) {
    switch (parity) {
        case Parity::none: return 0;
        case Parity::even: return PARENB;
        case Parity::odd: return PARENB | PARODD;
        case Parity::mark: return PARENB | CMSPAR | PARODD;
        case Parity::space: return PARENB | CMSPAR;
    }
    return 0;
}

/// Built from nothing, so that no inherited flag can transmit: no echo, no flow control, no hang-up on close.
termios2 listening_settings(const LineSettings& line) {
    constexpr std::array<tcflag_t, 4> sizes{CS5, CS6, CS7, CS8};
    termios2 settings{};
    settings.c_iflag = PARMRK | INPCK;  // INPCK also reports framing errors, so it is wanted without parity
    settings.c_cflag = CREAD | CLOCAL | BOTHER | sizes.at(line.data_bits - 5U) | parity_flags(line.parity);
    if (line.stop_bits == 2) settings.c_cflag |= CSTOPB;
    settings.c_ispeed = settings.c_ospeed = line.bit_rate;
    settings.c_cc[VMIN] = 1;  // with 0, an idle read could not be told from a hang-up
    return settings;
}

bool set_low_latency(int port, bool wanted) {
    serial_struct serial{};
    if (::ioctl(port, TIOCGSERIAL, &serial) != 0) return false;
    constexpr int flag = ASYNC_LOW_LATENCY;
    if (((serial.flags & flag) != 0) == wanted) return false;
    serial.flags ^= flag;
    return ::ioctl(port, TIOCSSERIAL, &serial) == 0;
}

bool is_close(std::uint32_t rate, std::uint32_t wanted) {
    constexpr double tolerance = 0.03;
    return std::abs(static_cast<double>(rate) / wanted - 1) <= tolerance;
}

struct Divisor {
    std::uint32_t rate;
    bool is_sure;  ///< some UARTs inside a system on a chip add a fraction to it
};

/// Nothing unless the port is of the 8250 family. Ask after setting the rate, since some change their clock.
std::optional<Divisor> divisor_for(const std::string& path, int port, std::uint32_t wanted) {
    serial_struct serial{};
    if (!is_uart(path) || ::ioctl(port, TIOCGSERIAL, &serial) != 0 || serial.baud_base <= 0 ||
        serial.type < PORT_8250 || serial.type > PORT_MAX || serial.type == PORT_16C950)
        return std::nullopt;
    return Divisor{rate_by_divisor(static_cast<std::uint32_t>(serial.baud_base), wanted),
                   serial.io_type == SERIAL_IO_PORT};
}

/// Programs that talk to a device turn line editing off. What a killed bustap has left does not count.
bool looks_in_use(const termios2& settings) {
    const bool is_ours = settings.c_iflag == listening_settings({}).c_iflag && settings.c_lflag == 0;
    return (settings.c_lflag & ICANON) == 0 && !is_ours;
}

bool is_exclusive(int port) {
    int mode = 0;
    return ::ioctl(port, TIOCGEXCL, &mode) == 0 && mode != 0;
}

/// False if another program has locked the port. The kernel lets root past an exclusive mode, and a
/// pseudo-terminal keeps that mode after its owner has died.
bool try_lock(int port, bool is_pty) {
    return ::flock(port, LOCK_EX | LOCK_NB) == 0 && (is_pty || !is_exclusive(port));
}

}  // namespace

/// What was changed on a port. It is undone when this goes, also if opening fails half-way.
class SerialPort::PortChanges {
public:
    /// Turns the echo off and leaves the hardware as it is, so that no round trip to an adapter comes first.
    PortChanges(int port, const termios2& found, Rts rts) : port_(port), old_(found) {
        termios2 quiet = listening_settings({});
        quiet.c_cflag = found.c_cflag;
        quiet.c_ispeed = found.c_ispeed;
        quiet.c_ospeed = found.c_ospeed;
        ::ioctl(port, TCSETS2, &quiet);
        // An echo would go onto the bus as soon as any program opens the port.
        old_.c_lflag &= ~tcflag_t{ECHO | ECHONL};
        // Hanging up lowers RTS, which makes a board that listens with RTS high transmit.
        if (rts != Rts::low) old_.c_cflag &= ~tcflag_t{HUPCL};
    }

    PortChanges(const PortChanges&) = delete;
    PortChanges& operator=(const PortChanges&) = delete;

    ~PortChanges() {
        if (has_lowered_latency_) set_low_latency(port_, false);
        if (has_excluded_others_) ::ioctl(port_, TIOCNXCL);
        ::ioctl(port_, TCSETS2, &old_);
    }

    void lower_latency() { has_lowered_latency_ = set_low_latency(port_, true); }

    void exclude_others() { has_excluded_others_ = !is_exclusive(port_) && ::ioctl(port_, TIOCEXCL) == 0; }

private:
    int port_;
    termios2 old_;
    bool has_lowered_latency_ = false;
    bool has_excluded_others_ = false;
};

SerialPort::SerialPort(const std::string& path, const LineSettings& line, const PortOptions& options)
    : path_(path) {
    // Opening alone raises RTS, also under another program. So look first.
    check_before_opening(path, options.is_writable ? R_OK | W_OK : R_OK);
    const PortHolders holders = find_holders(path);
    if (holders.seen && !options.takes_port) throw port_is_busy(path, holders.seen);
    const bool is_pty = is_pseudo_terminal(path);
    const bool has_hidden_writer = holders.some_are_hidden && was_just_written_to(path);

    // From here the kernel echoes and RTS is up, so nothing slow may come before both are dealt with.
    port_ = FileDescriptor(
        ::open(path.c_str(), (options.is_writable ? O_RDWR : O_RDONLY) | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!port_) fail_to_open(path, errno);
    termios2 found{};
    if (::ioctl(port_.get(), TCGETS2, &found) != 0)
        throw Failure("{} is not a serial port. bustap -D lists the ports.", path);
    const bool is_shared = !try_lock(port_.get(), is_pty) || holders.seen;
    if (is_shared && !options.takes_port) throw port_is_busy(path, holders.seen);
    if (has_hidden_writer && looks_in_use(found) && !options.takes_port) throw port_seems_busy(path);
    changes_ = std::make_unique<PortChanges>(port_.get(), found, options.rts);
    set_rts(options.rts);

    set_line(line);
    set_rts(options.rts);  // leaving bit rate 0 raises it again
    if (!is_shared) changes_->exclude_others();
    changes_->lower_latency();
    resolution_ = is_pty ? 1ms : driver_latency(path);

    if (is_shared) {
        messages_.emplace_back(
            TapWarning{fmt::format("{} is also open in {}. Its settings are changed until bustap ends, and "
                                   "each program gets only some of the bytes.",
                                   path, holders.seen.value_or("another program")),
                       "Missing bytes may be the fault of this, and not of the bus. Tap the bus with a "
                       "second adapter."});
    } else if (holders.some_are_hidden && looks_in_use(found)) {
        messages_.emplace_back(TapWarning{fmt::format("{} may be in use: another program has set it up, and "
                                                      "only root can see whether that one still has it open.",
                                                      path),
                                          fmt::format("Check with \"sudo fuser -v {}\". If it is in use, end "
                                                      "bustap and tap the bus with a second adapter.",
                                                      path),
                                          false});
    }
    if (const auto divisor = divisor_for(path_, port_.get(), line.bit_rate);
        divisor && !is_close(divisor->rate, line.bit_rate)) {
        messages_.emplace_back(Notice{fmt::format(
            "{} may run at {} bit/s and not at {}: that is the nearest rate that a whole divisor makes", path,
            divisor->rate, line.bit_rate)});
    }
    serial_rs485 rs485{};
    if (options.rts == Rts::high && ::ioctl(port_.get(), TIOCGRS485, &rs485) == 0 &&
        (rs485.flags & SER_RS485_ENABLED) != 0)
        messages_.emplace_back(Notice{path + " is in the kernel's RS485 mode, so --rts has no effect"});
}

SerialPort::~SerialPort() = default;

void SerialPort::set_rts(Rts rts) const {
    if (rts == Rts::keep) return;
    const int line = TIOCM_RTS;
    ::ioctl(port_.get(), rts == Rts::low ? TIOCMBIC : TIOCMBIS, &line);  // not every port has the line
}

void SerialPort::set_line(const LineSettings& line) {
    const termios2 wanted = listening_settings(line);
    termios2 actual{};
    // TCSETS2 acts at once. The variants that wait would first send any echo that is queued.
    if (::ioctl(port_.get(), TCSETS2, &wanted) != 0 || ::ioctl(port_.get(), TCFLSH, TCIOFLUSH) != 0 ||
        ::ioctl(port_.get(), TCGETS2, &actual) != 0) {
        throw Failure("cannot set {} to {}: {}. Check that it is a serial port; bustap -D lists them.", path_,
                      to_string(line), error_text(errno));
    }
    const auto divisor = divisor_for(path_, port_.get(), std::max(1U, actual.c_ispeed));
    const std::uint32_t rate = divisor && divisor->is_sure ? divisor->rate : actual.c_ispeed;
    if (!is_close(rate, line.bit_rate)) {
        throw Failure(
            "{} cannot run at {} bit/s; it would run at {}. Use an adapter that can, such as one with an "
            "FTDI chip.",
            path_, line.bit_rate, rate);
    }
    constexpr tcflag_t shape = CSIZE | PARENB | PARODD | CMSPAR;
    if ((actual.c_cflag & shape) != (wanted.c_cflag & shape) && !is_pseudo_terminal(path_)) {
        throw Failure("{} does not support {}. Use an adapter that does.", path_, to_string(line));
    }
}

std::optional<std::uint32_t> SerialPort::overruns() const {
    serial_icounter_struct counters{};
    if (::ioctl(port_.get(), TIOCGICOUNT, &counters) != 0) return std::nullopt;
    return static_cast<std::uint32_t>(counters.overrun) + static_cast<std::uint32_t>(counters.buf_overrun);
}

}  // namespace bustap
