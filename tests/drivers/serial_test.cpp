// The live tap on Linux's 8250, ftdi_sio and cdc-acm drivers.

#include "tests/drivers/guest.hpp"
#include "tests/simulator/uart.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

const Bytes reply_with_ff = sim::modbus("01 03 04 FF00 FFFF");

class SerialDrivers : public testing::Test {
protected:
    void TearDown() override {
        guest.sh("[ $holder ] && kill $holder && wait $holder; holder=; rm -f /tmp/*.pcap");
        guest.unplug_all();
        for (Cable* const cable : {&guest.uart(), &guest.ftdi(0), &guest.ftdi(1)}) cable->received();
    }

    /// Another program, run by root, opens the port at 19200 bit/s and then runs the command on it.
    void start_holder(const std::string& port, const std::string& command) {
        guest.sh(fmt::format(
            "rm -f /tmp/held; (stty 19200 raw -echo; : >/tmp/held; exec {1}) <>{0} >/tmp/heard & holder=$!",
            port, command));
        guest.sh("until [ -e /tmp/held ]; do sleep .1; done");
    }

    /// A copy of a file of the guest's.
    std::string fetch(const std::string& path) {
        return write_file(hex(guest.sh("xxd -p " + path).out), "fetched.pcap");
    }

    Guest& guest = Guest::get();
};

TEST_F(SerialDrivers, AreListedWithTheirNames) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    const std::string list = guest.sh(as_user + "bustap -D").out;
    EXPECT_THAT(list, AllOf(HasSubstr("/dev/ttyS1"), HasSubstr("(cdc_acm)"), HasSubstr("(ftdi_sio)"),
                            HasSubstr("/dev/serial/by-id/usb-QEMU"), Not(HasSubstr("ttyS3"))));
}

TEST_F(SerialDrivers, PassOnEveryByteValueAndSendNothing) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    Bytes sent;
    for (int byte = 0; byte < 256; ++byte) sent.push_back(static_cast<std::uint8_t>(byte));
    sent = sent + read_registers + reply_with_ff;
    for (const auto& [port, cable] :
         {std::pair("/dev/ttyS1", &guest.uart()), std::pair("/dev/ttyUSB0", &guest.ftdi(0))}) {
        GuestTap tap(fmt::format("-i {} -b 9600 -p modbus -T json", port));
        cable->send(sent);
        tap.await(to_hex(reply_with_ff));
        EXPECT_EQ(joined_bytes(parse_records(tap.stop().out)), to_hex(sent)) << port;
        EXPECT_EQ(cable->received(), "") << port;
    }
}

TEST_F(SerialDrivers, AUartMarksABreak) {
    GuestTap tap("-i /dev/ttyS1 -b 9600 -p modbus -T json");
    guest.send_break_to_uart();
    tap.await("noise");
    EXPECT_THAT(outline(parse_records(tap.stop().out)), ElementsAre("noise line_error"));
}

TEST_F(SerialDrivers, AUartRefusesARateThatItsDivisorCannotMakeAndKeepsItsSettings) {
    const std::string settings = guest.sh("stty -F /dev/ttyS1 4800 -echo; stty -F /dev/ttyS1 -a").out;
    for (const auto& [wanted, real] : {std::pair("93750,8E1", "115200"), std::pair("45450,8E1", "38400")}) {
        const Outcome outcome =
            guest.sh(fmt::format("bustap -i /dev/ttyS1 -b {} --duration 0.1 -T none", wanted));
        EXPECT_EQ(outcome.status, 1);
        EXPECT_THAT(outcome.out, HasSubstr(fmt::format("it would run at {}", real)));
    }
    EXPECT_EQ(guest.sh("bustap -i /dev/ttyS1 -b 57600,8E1 --duration 0.1 -T none").status, 0);
    EXPECT_EQ(guest.sh("stty -F /dev/ttyS1 -a").out, settings);
}

TEST_F(SerialDrivers, AnFtdiAdapterFindsTheRateSurvivesAReplugAndSendsNothing) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    GuestTap tap("-i /dev/ttyUSB0 -w /tmp/plant.pcap");
    // QEMU passes bytes on whatever the rate, so they are garbled here as the chip would hear them.
    constexpr LineSettings plant{.bit_rate = 38'400};
    const auto poll = [&] {
        for (const Bytes& frame : {read_registers, registers_hold_25})
            guest.ftdi(0).send(sim::heard(frame, plant, {.bit_rate = guest.ftdi_rate()}));
    };
    ASSERT_TRUE(eventually([&] { return poll(), contains(tap.messages(), "frames check out"); }, 120s))
        << tap.messages();
    EXPECT_THAT(tap.messages(), HasSubstr("frames check out at 38400 8N1"));

    for (int replugs = 1; replugs <= 2; ++replugs) {
        guest.unplug_ftdi(0);
        tap.await("Port lost", replugs);
        guest.plug_ftdi(0, "/dev/ttyUSB0");
        tap.await("Port back", replugs);
        // The first request fell into the gap.
        guest.ftdi(0).send(registers_hold_25 + read_registers + reply_with_ff);
        tap.await("65280 65535", replugs);
    }
    EXPECT_EQ(guest.ftdi_rate() / 100, 384);
    EXPECT_EQ(tap.stop().status, 0);
    EXPECT_EQ(guest.ftdi(0).received(), "");
    const std::string pcap = fetch("/tmp/plant.pcap");
    EXPECT_THAT(alarms(report(pcap)), ElementsAre("capture_gap"));
    EXPECT_EQ(tshark(pcap, {"modbus.regval_uint16"}).back(), "65280,65535");
}

TEST_F(SerialDrivers, WithNoReconnectAnUnplugEndsTheCapture) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    GuestTap tap("-i /dev/ttyUSB0 -b 9600 --no-reconnect");
    guest.unplug_ftdi(0);
    const Outcome outcome = tap.wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.out, HasSubstr("Port lost"));
}

TEST_F(SerialDrivers, ATwinThatInheritsTheNameIsLeftAloneAndTheOwnAdapterIsFoundUnderANewOne) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    GuestTap tap("-i $(ls /dev/serial/by-id/usb-QEMU*) -b 4800");
    guest.unplug_ftdi(0);
    guest.plug_ftdi(1, "/dev/ttyUSB0");
    tap.await("is in another USB socket");
    EXPECT_THAT(guest.sh("ls -l /proc/$tap/fd").out, Not(HasSubstr("ttyUSB")));
    guest.plug_ftdi(0, "/dev/ttyUSB1");
    tap.await("Port back");
    EXPECT_THAT(guest.sh("ls -l /proc/$tap/fd").out, AllOf(HasSubstr("ttyUSB1"), Not(HasSubstr("ttyUSB0"))));
}

TEST_F(SerialDrivers, AnotherAdapterInTheSameSocketIsLeftAlone) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    const GuestTap tap("-i /dev/ttyUSB0 -b 4800");
    guest.unplug_ftdi(0);
    guest.plug_ftdi(0, "/dev/ttyUSB0", "B2");
    tap.await("is another adapter");
    EXPECT_THAT(tap.out(), Not(HasSubstr("Port back")));
}

TEST_F(SerialDrivers, AnotherProgramsPortIsRefusedAndAfterTakePortWorksAsBefore) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    start_holder("/dev/ttyUSB0", "cat");
    const Outcome refusal = guest.sh("bustap -i /dev/ttyUSB0 -b 4800 --duration 0.1");
    EXPECT_EQ(refusal.status, 1);
    EXPECT_THAT(refusal.out, testing::ContainsRegex("is busy: [a-z]+ \\(process [0-9]+\\)"));
    EXPECT_EQ(guest.ftdi_rate(), 19'200);

    EXPECT_EQ(guest.sh("bustap -i /dev/ttyUSB0 -b 4800 --duration 0.1 --take-port").status, 0);
    EXPECT_EQ(guest.ftdi_rate(), 19'200);
    guest.ftdi(0).send(hex("FF 01 FF 02"));
    guest.sh("until xxd -p /tmp/heard | grep -q 02; do sleep .1; done");
    EXPECT_EQ(guest.sh("xxd -p /tmp/heard").out, "ff01ff02\n");
}

TEST_F(SerialDrivers, AHolderThatTheUserCannotSeeIsSuspectedAndIsRefusedIfItTransmits) {
    guest.plug_ftdi(0, "/dev/ttyUSB0");
    const std::string tap = as_user + "bustap -i /dev/ttyUSB0 -b 4800 --duration 0.1";
    EXPECT_THAT(guest.sh(tap).out, Not(HasSubstr("in use")));
    start_holder("/dev/ttyUSB0", "sleep 600");
    const Outcome warned = guest.sh(tap);
    EXPECT_EQ(warned.status, 0);
    EXPECT_THAT(warned.out, HasSubstr("may be in use"));

    // The kernel notes the time of writing only now and then.
    guest.sh(
        "until [ $(stat -c %Y /dev/ttyUSB0) -gt $(stat -c %Z /dev/ttyUSB0) ]; do echo >/dev/ttyUSB0; sleep "
        ".5; done");
    const Outcome refused = guest.sh(tap);
    EXPECT_EQ(refused.status, 1);
    EXPECT_THAT(refused.out, HasSubstr("seems to be busy"));
    EXPECT_EQ(guest.ftdi_rate(), 19'200);
}

TEST_F(SerialDrivers, CdcAcmIsHeardWithItsParityUnknownAndSendsNothing) {
    start_holder("/dev/ttyGS0", "cat");
    GuestTap tap("-i /dev/ttyACM0 -T report");
    guest.sh(fmt::format("for round in 1 2 3; do echo {} | xxd -r -p >/dev/ttyGS0; done",
                         to_hex(read_registers + reply_with_ff)));
    tap.await("frames check out");
    const Outcome outcome = tap.stop();
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("does not report parity errors"), Not(HasSubstr("8N1"))));
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("9600 bit/s, parity unknown"), HasSubstr("6 frames")));
    EXPECT_EQ(guest.sh("cat /tmp/heard").out, "");
}

}  // namespace
}  // namespace bustap::test
