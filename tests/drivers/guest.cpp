#include "tests/drivers/guest.hpp"

#include <fmt/core.h>
#include <sys/un.h>

#include <filesystem>
#include <stdexcept>

#include "base/text.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/waiting.hpp"

namespace bustap::test {
namespace {

// The guest's processor is emulated.
constexpr Duration patience = std::chrono::minutes(2);

void require(bool condition, const std::string& complaint) {
    if (!condition) throw std::runtime_error(complaint);
}

}  // namespace

Cable::Cable(const std::string& socket_path) : socket_(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    socket_path.copy(address.sun_path, sizeof address.sun_path - 1);
    const auto connects = [&] {
        return ::connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
    };
    require(eventually(connects), "QEMU does not listen on " + socket_path);
}

void Cable::send(ByteSpan bytes) const {
    require(::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL) == std::ssize(bytes),
            "QEMU has ended");
}

std::string Cable::received() {
    std::array<char, 65536> buffer{};
    for (ssize_t count = 0; (count = ::recv(socket_.get(), buffer.data(), buffer.size(), MSG_DONTWAIT)) > 0;)
        unread_.append(buffer.data(), static_cast<std::size_t>(count));
    return std::exchange(unread_, "");
}

std::string Cable::receive_until(std::string_view mark) {
    std::string text;
    const bool came = eventually([&] { return contains(text += received(), mark); }, patience);
    require(came, fmt::format("the guest did not say \"{}\", but: {}", mark, text));
    unread_ = text.substr(text.find(mark) + mark.size());
    return text.substr(0, text.find(mark));
}

Guest& Guest::get() {
    static Guest guest;
    return guest;
}

Guest::Guest() : folder_(fresh_path("qemu")) {
    std::filesystem::create_directory(folder_);
    Arguments command{"qemu-system-x86_64",
                      "-nodefaults",
                      "-no-reboot",
                      "-nographic",
                      "-m",
                      "640",
                      "-accel",
                      "tcg",
                      "-kernel",
                      build_path("guest/kernel"),
                      "-initrd",
                      build_path("guest/initramfs"),
                      "-append",
                      "console=ttyS0 loglevel=0 panic=-1 mitigations=off"};
    const auto add = [&](const std::string& option, const std::string& value) {
        command.insert(command.end(), {option, value});
    };
    for (const char* const name : {"monitor", "console", "uart", "ftdi0", "ftdi1"})
        add("-chardev", fmt::format("socket,id={0},path={1}/{0},server=on,wait=off", name, folder_));
    add("-mon", "chardev=monitor,mode=control");
    add("-serial", "chardev:console");
    add("-serial", "chardev:uart");
    add("-device", "qemu-xhci");
    add("-object", "can-bus,id=can");
    add("-device", "kvaser_pci,canbus=can");
    add("-device", "kvaser_pci,canbus=can");
    add("-trace", fmt::format("enable=usb_serial_set_baud,file={}/rates", folder_));
    qemu_ = std::make_unique<Process>(command);

    const auto cable = [&](const char* name) { return std::make_unique<Cable>(folder_ + "/" + name); };
    console_ = cable("console");
    monitor_ = cable("monitor");
    uart_ = cable("uart");
    ftdi_ = {cable("ftdi0"), cable("ftdi1")};
    tell_qemu("qmp_capabilities", "");
    console_->receive_until("the guest is up\n");
}

void Guest::tell_qemu(const std::string& command, const std::string& arguments) {
    monitor_->send(as_bytes(
        fmt::format(R"({{"execute": "{}", "arguments": {{{}}}, "id": "ours"}})", command, arguments)));
    const std::string answer = monitor_->receive_until("\"ours\"") + monitor_->receive_until("\n");
    require(!contains(answer, "\"error\""), answer);
}

Outcome Guest::sh(const std::string& line) {
    require(!std::exchange(is_busy_, true), "the guest still hangs in an earlier command");
    console_->send(as_bytes(line + "\n"));
    Outcome outcome{.out = console_->receive_until("<status ")};
    outcome.status = std::stoi(console_->receive_until(">\n"));
    is_busy_ = false;
    return outcome;
}

void Guest::plug_ftdi(std::size_t socket, const std::string& port, const std::string& serial_number) {
    tell_qemu(
        "device_add",
        fmt::format(
            R"("driver": "usb-serial", "id": "adapter{0}", "chardev": "ftdi{0}", "port": "{1}", "serial": "{2}", "always-plugged": true)",
            socket, socket + 1, serial_number));
    is_plugged_.at(socket) = true;
    require(eventually([&] { return sh(fmt::format("[ -e {} ] && udevadm settle", port)).status == 0; },
                       patience),
            port + " does not appear");
}

void Guest::unplug_ftdi(std::size_t socket) {
    const auto ports = [&] { return sh("ls /sys/bus/usb-serial/devices").out; };
    const std::string before = ports();
    tell_qemu("device_del", fmt::format(R"("id": "adapter{}")", socket));
    is_plugged_.at(socket) = false;
    require(eventually([&] { return ports() != before; }, patience), "the port does not go");
    sh("udevadm settle");
}

void Guest::unplug_all() {
    for (std::size_t socket = 0; socket < is_plugged_.size(); ++socket) {
        if (is_plugged_.at(socket)) unplug_ftdi(socket);
    }
}

std::uint32_t Guest::ftdi_rate() const {
    const std::string trace = read_file(folder_ + "/rates");
    return parse_number<std::uint32_t>(split(trace, " \n").back()).value_or(0);
}

void Guest::send_break_to_uart() {
    tell_qemu("chardev-send-break", R"("id": "uart")");
}

GuestTap::GuestTap(const std::string& options) {
    guest_.sh(
        fmt::format(": >/tmp/out; : >/tmp/err; {}bustap {} >/tmp/out 2>/tmp/err & tap=$!", as_user, options));
    await("listening on");
}

GuestTap::~GuestTap() {
    try {
        if (is_running_) stop();
    } catch (const std::runtime_error&) {
        return;  // the test has already failed for it
    }
}

std::string GuestTap::out() const {
    return guest_.sh("cat /tmp/out").out;
}

std::string GuestTap::messages() const {
    return guest_.sh("cat /tmp/err").out;
}

void GuestTap::await(const std::string& text, int times) const {
    const std::string test =
        fmt::format("[ $(cat /tmp/out /tmp/err | grep -cF -- '{}') -ge {} ]", text, times);
    if (!eventually([&] { return guest_.sh(test).status == 0; }, std::chrono::minutes(1)))
        throw std::runtime_error(
            fmt::format("bustap did not say \"{}\", but:\n{}{}", text, messages(), out()));
}

void GuestTap::signal(const std::string& name) const {
    guest_.sh(fmt::format("kill -{} $tap", name));
}

Outcome GuestTap::wait() {
    is_running_ = false;
    const int status = guest_.sh("wait $tap").status;
    return {status, out(), messages()};
}

Outcome GuestTap::stop() {
    signal("CONT");
    signal("TERM");
    return wait();
}

}  // namespace bustap::test
