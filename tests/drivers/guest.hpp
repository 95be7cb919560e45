#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>

#include "base/bytes.hpp"
#include "base/file_descriptor.hpp"
#include "tests/support/process.hpp"

namespace bustap::test {

/// The far end of one of the guest's serial lines.
class Cable {
public:
    explicit Cable(const std::string& socket_path);

    void send(ByteSpan bytes) const;

    /// What the guest has sent since the last call.
    std::string received();

    /// What the guest sends up to the mark, without it. Throws if the mark does not come.
    std::string receive_until(std::string_view mark);

private:
    FileDescriptor socket_;
    std::string unread_;
};

/// Linux in QEMU, with no network. It has a 16550 UART as ttyS1, a CDC-ACM port as ttyACM0 whose far end is
/// ttyGS0, can0 and can1 on one bus, and USB sockets for FTDI adapters.
class Guest {
public:
    /// Boots it on the first call.
    static Guest& get();

    /// Runs a line of BusyBox's shell as root. Standard error is part of `out`.
    Outcome sh(const std::string& line);

    /// Returns once udev has given the port its names. Throws if the port does not appear under this one.
    void plug_ftdi(std::size_t socket, const std::string& port, const std::string& serial_number = "A1");
    void unplug_all();
    void unplug_ftdi(std::size_t socket);

    /// The rate that an FTDI chip was last set to, as QEMU saw it.
    std::uint32_t ftdi_rate() const;

    void send_break_to_uart();

    Cable& uart() { return *uart_; }
    Cable& ftdi(std::size_t socket) { return *ftdi_.at(socket); }

private:
    Guest();

    /// Throws if QEMU refuses.
    void tell_qemu(const std::string& command, const std::string& arguments);

    std::string folder_;
    std::unique_ptr<Process> qemu_;
    std::unique_ptr<Cable> monitor_;
    std::unique_ptr<Cable> console_;
    std::unique_ptr<Cable> uart_;
    std::array<std::unique_ptr<Cable>, 2> ftdi_;
    std::array<bool, 2> is_plugged_{};
    bool is_busy_ = false;
};

/// What makes a command run as a user in the group dialout.
inline const std::string as_user = "/usr/local/bin/setpriv --reuid 1000 --regid 20 --clear-groups ";

/// bustap in the guest, as that user. It is listening by the time that this is made.
class GuestTap {
public:
    explicit GuestTap(const std::string& options);
    GuestTap(const GuestTap&) = delete;
    GuestTap& operator=(const GuestTap&) = delete;
    ~GuestTap();

    std::string out() const;
    std::string messages() const;

    /// Waits until its output or its messages hold the text that often. Throws if they never do.
    void await(const std::string& text, int times = 1) const;

    void signal(const std::string& name) const;
    Outcome wait();
    Outcome stop();

private:
    Guest& guest_ = Guest::get();
    bool is_running_ = true;
};

}  // namespace bustap::test
