#include <fstream>

#include "capture/live/port_access.hpp"
#include "capture/live/port_list.hpp"
#include "capture/live/serial_driver.hpp"
#include "capture/live/slcan_link.hpp"
#include "capture/live/slcand.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// The parts of /sys and /dev that Linux and udev make for FTDI adapters.
class FakeSystem {
public:
    FakeSystem() {
        sh("mkdir -p dev/serial/by-id sys/class/tty/{ttyS1,tty1} sys/platform sys/drivers/ftdi_sio; touch "
           "dev/ttyS1;"
           "echo 0 > sys/class/tty/ttyS1/type; ln -s $PWD/sys/platform sys/class/tty/ttyS1/device");
    }

    /// The newest adapter takes the name under by-id.
    void plug(const std::string& tty, int socket, const std::string& serial) const {
        sh(fmt::format(
            R"(usb=$PWD/sys/pci/usb1/1-{1}; port=$usb/1-{1}:1.0/{0}; mkdir -p $port sys/class/tty/{0}
            echo FTDI > $usb/manufacturer; echo USB-RS485 > $usb/product; echo {2} > $usb/serial; echo {1} > $usb/devpath
            echo 00 > $port/../bInterfaceNumber; echo 16 > $port/latency_timer; ln -s $PWD/sys/drivers/ftdi_sio $port/driver
            ln -s $port sys/class/tty/{0}/device; touch dev/{0}; ln -sf ../../{0} dev/serial/by-id/usb-FTDI-{2})",
            tty, socket, serial));
    }

    void unplug(const std::string& tty, int socket) const {
        sh(fmt::format("rm -r sys/pci/usb1/1-{1} sys/class/tty/{0} dev/{0}", tty, socket));
    }

    const std::string root = fresh_path("root");

private:
    void sh(const std::string& line) const {
        ASSERT_EQ(shell(fmt::format("mkdir -p {0}; cd {0}; {1}", root, line)).err, "");
    }
};

template <typename Action>
std::string failure_of(Action action) {
    try {
        action();
    } catch (const Failure& failure) {
        return failure.what();
    }
    return "no failure";
}

TEST(PortList, NamesAUsbAdapterAndItsStableLinkAndSkipsAbsentUarts) {
    const FakeSystem system;
    system.plug("ttyUSB0", 1, "A1");
    const std::vector<PortEntry> ports = list_ports(system.root);
    ASSERT_EQ(ports.size(), 1);
    EXPECT_EQ(ports[0].stable_path, system.root + "/dev/serial/by-id/usb-FTDI-A1");
    EXPECT_EQ(ports[0].description, "FTDI USB-RS485 (ftdi_sio)");
    EXPECT_EQ(driver_latency(ports[0].path, system.root), 16ms);
    EXPECT_TRUE(reports_parity(ports[0].path, system.root));
}

TEST(PortLocator, FindsTheSameAdapterUnderItsNewNumberAndNoOther) {
    const FakeSystem system;
    system.plug("ttyUSB0", 1, "A1");
    const PortLocator port(system.root + "/dev/serial/by-id/usb-FTDI-A1", Reconnect::same_adapter,
                           system.root);
    const PortLocator by_name(system.root + "/dev/ttyUSB0", Reconnect::by_name, system.root);
    system.unplug("ttyUSB0", 1);
    EXPECT_THROW(port.path(), Absent);

    system.plug("ttyUSB0", 1, "B2");
    EXPECT_THAT(failure_of([&] { port.path(); }), HasSubstr("is another adapter"));
    system.unplug("ttyUSB0", 1);
    system.plug("ttyUSB1", 1, "A1");
    system.plug("ttyUSB0", 2, "A1");
    EXPECT_EQ(port.path(), system.root + "/dev/ttyUSB1");

    system.unplug("ttyUSB1", 1);
    EXPECT_THAT(failure_of([&] { port.path(); }), HasSubstr("in another USB socket"));
    EXPECT_EQ(by_name.path(), system.root + "/dev/serial/by-id/usb-FTDI-A1");
}

TEST(SerialDriver, OfAPcsUartMakesOnlyWholeFractionsOf115200) {
    EXPECT_EQ(rate_by_divisor(115'200, 19'200), 19'200);
    EXPECT_EQ(rate_by_divisor(115'200, 93'750), 115'200);
    EXPECT_EQ(rate_by_divisor(115'200, 45'450), 38'400);
    EXPECT_EQ(rate_by_divisor(115'200, 1'500'000), 115'200);
}

TEST(PortAccess, NamesTheGroupThatWouldGivePermission) {
    const std::string port = write_file("");
    const std::string group(trim(
        shell(fmt::format("chmod 660 {0}; chgrp dialout {0} 2>/dev/null || :; stat -c %G {0}", port)).out));
    EXPECT_THAT(failure_of([&] { fail_to_open(port, EACCES); }),
                AllOf(HasSubstr("no permission"), HasSubstr(group)));
}

TEST(Slcan, ReadsEachKindOfFrame) {
    Bytes data;
    EXPECT_EQ(parse_slcan_frame("t5FF24300", data).value().header.flagged_id, 0x5FF);
    EXPECT_EQ(data, hex("4300"));
    EXPECT_EQ(parse_slcan_frame("t5FF24300EA5F", data).value().data.size(), 2) << "with a time stamp";
    EXPECT_TRUE(parse_slcan_frame("T18FEF1001AA", data).value().header.is_extended());
    EXPECT_TRUE(parse_slcan_frame("r70A1", data).value().header.is_remote());
    EXPECT_EQ(parse_slcan_frame("d1239" + std::string(24, '7'), data).value().data.size(), 12);
    EXPECT_FALSE(parse_slcan_frame("t5FF243", data));
}

std::string slcand_gives(std::string call) {
    std::ranges::replace(call, ' ', '\0');
    auto interface = read_slcand_call(call);
    if (!interface) return "nothing";
    interface->is_up = true;
    return interface->name + ": " + settings_text(*interface);
}

TEST(Slcand, SaysOnItsCommandLineWhatNetlinkCannotSee) {
    EXPECT_EQ(slcand_gives("slcand -l -c -s4 /dev/ttyACM0 can0"),
              "can0: 125000 bit/s, listen-only by slcand -l");
    EXPECT_EQ(slcand_gives("/usr/bin/slcand -ocs 6 -S 3000000 -t hw ttyUSB0"),
              ": 500000 bit/s, acknowledges frames");
    EXPECT_EQ(slcand_gives("slcand -lo -s7 ttyUSB0 plant"),
              "plant: bit rate unknown, listen-only by slcand -l");
    EXPECT_EQ(slcand_gives("slcand ttyUSB0"), ": bit rate unknown, mode unknown");
    EXPECT_EQ(slcand_gives("vim slcand -l"), "nothing");
}

TEST(LineSettings, CountsStartParityAndStopBits) {
    EXPECT_EQ(parse_line_settings("1200,8O1").value().character_time(), 9'166'666ns);
    EXPECT_EQ(to_string(parse_line_settings("76800 7e2").value()), "76800 7E2");
    EXPECT_FALSE(parse_line_settings("9600,9N1"));
}

}  // namespace
}  // namespace bustap::test
