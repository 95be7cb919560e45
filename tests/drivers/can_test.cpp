// The live tap on Linux's sja1000, vcan and slcan drivers.

#include "tests/drivers/guest.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

const std::string ip_link = "/usr/local/bin/ip link ";

class CanDrivers : public testing::Test {
protected:
    void SetUp() override {
        set_up("can0", 125'000, "on");
        set_up("can1", 125'000, "off");
        guest.sh(ip_link + "add plant type vcan; " + ip_link + "set plant mtu 72 up");
    }

    void TearDown() override {
        guest.sh(
            ip_link +
            "del plant; [ $daemon ] && kill $daemon && wait $daemon; daemon=; stty -F /dev/ttyS1 sane -echo");
        guest.uart().received();
    }

    void set_up(const std::string& name, int bit_rate, const std::string& listens_only) {
        const Outcome outcome =
            guest.sh(fmt::format("{0}set {1} down; {0}set {1} up type can bitrate {2} listen-only {3}",
                                 ip_link, name, bit_rate, listens_only));
        ASSERT_EQ(outcome.status, 0) << outcome.out;
    }

    /// The test plays its adapter, on the UART.
    void start_slcand(const std::string& mode) {
        guest.sh(
            fmt::format("slcand -F {} -s4 ttyS1 serial0 >/dev/null 2>&1 & daemon=$!; until {}set serial0 up; "
                        "do sleep .1; done",
                        mode, ip_link));
    }

    Guest& guest = Guest::get();
};

TEST_F(CanDrivers, AUserHearsFramesAndSendsNone) {
    GuestTap tap("-i can0 -p canopen -T json");
    guest.sh(
        "cansend can1 60A#4018100100000000; cansend can1 58A#4318100139000000; cansend can1 18FEF100#AA; "
        "cansend can1 70A#R");
    tap.await("Node Guarding");
    const Outcome outcome = tap.stop();
    EXPECT_THAT(column(parse_records(outcome.out), "raw"),
                testing::IsSupersetOf({"4018100100000000", "4318100139000000", "aa"}));
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("can0, 125000 bit/s"), Not(HasSubstr("warning"))));
    EXPECT_EQ(guest.sh("cat /sys/class/net/can0/statistics/tx_packets").out, "0\n");
}

TEST_F(CanDrivers, TwoInterfacesAreTwoChannels) {
    GuestTap tap("-i can0 -i plant -p canopen -T json");
    guest.sh("cansend can1 705#05; cansend plant 705#7F");
    const Records records = parse_records(tap.stop().out);
    EXPECT_THAT(column(records, "channel"), testing::UnorderedElementsAre("can0", "plant"));
}

TEST_F(CanDrivers, FramesHaveTheKernelsTimesHoweverLateTheyAreRead) {
    GuestTap tap("-i can0 -p can -T json");
    tap.signal("STOP");
    guest.sh("cansend can1 123#01; sleep 2; cansend can1 123#02");
    const Records records = parse_records(tap.stop().out);
    ASSERT_EQ(records.size(), 2);
    EXPECT_GE(records[1].number("time") - records[0].number("time"), 2);
}

TEST_F(CanDrivers, ErrorFramesAndFdFramesComeThrough) {
    GuestTap tap("-i plant -p can -T json");
    guest.sh("cansend plant 20000088#0000040000000000; cansend plant 123##1" + std::string(24, '7'));
    const Outcome outcome = tap.stop();
    const Records records = parse_records(outcome.out);
    ASSERT_THAT(outline(records), ElementsAre("unsolicited line_error", "unsolicited"));
    EXPECT_THAT(records[0]["summary"], HasSubstr("stuff error"));
    EXPECT_EQ(records[1]["raw"], std::string(24, '7'));
    EXPECT_THAT(outcome.err, Not(HasSubstr("warning")));
}

TEST_F(CanDrivers, EachFrameThatTheKernelDropsIsCounted) {
    GuestTap tap("-i plant -p can -T report-json");
    tap.signal("STOP");
    guest.sh("cangen plant -g 0 -n 3000 -I 123");
    const Object report(tap.stop().out);
    ASSERT_THAT(alarms(report), ElementsAre("capture_gap"));
    const auto dropped = static_cast<std::uint64_t>(3000 - report.number("totals.frames"));
    EXPECT_THAT(report.list("findings").front()["text"], HasSubstr("dropped " + counted(dropped, "frame")));
}

TEST_F(CanDrivers, AreListedAndOfferedWithBitRateAndMode) {
    const auto are_all_there = AllOf(testing::ContainsRegex("can0.*125000 bit/s, listen-only"),
                                     testing::ContainsRegex("can1.*125000 bit/s, acknowledges"),
                                     testing::ContainsRegex("plant.*virtual"));
    EXPECT_THAT(guest.sh(as_user + "bustap -D").out, are_all_there);
    EXPECT_THAT(guest
                    .sh(": >/tmp/screen; (for try in $(seq 100); do grep -q quit /tmp/screen || sleep .2; "
                        "done; echo q) | script -qc bustap /dev/null >/tmp/screen; cat /tmp/screen")
                    .out,
                are_all_there);
}

TEST_F(CanDrivers, ASilentOneGetsAdviceAboutCan) {
    EXPECT_THAT(guest.sh("bustap -i can0 --duration 0.2 -T report").out,
                AllOf(HasSubstr("silent_line"), HasSubstr("CAN high"), Not(HasSubstr("master"))));
}

TEST_F(CanDrivers, AWrongRateOrAnInterfaceThatIsDownIsRefusedWithTheCommand) {
    EXPECT_EQ(guest.sh("bustap -i can0 -b 125000 --duration 0.1").status, 0);
    const Outcome wrong = guest.sh("bustap -i can0 -b 250000 --duration 0.1");
    EXPECT_EQ(wrong.status, 1);
    EXPECT_THAT(wrong.out, AllOf(HasSubstr("runs at 125000"), HasSubstr("bitrate 250000 listen-only on")));
    EXPECT_THAT(guest.sh(ip_link + "set can0 down; bustap -i can0").out,
                AllOf(HasSubstr("is down"), HasSubstr("bitrate 125000 listen-only on")));
}

TEST_F(CanDrivers, OneThatComesBackWithoutListenOnlyIsReported) {
    GuestTap tap("-i can0 -T report");
    set_up("can0", 250'000, "off");
    tap.await("can0 is not in listen-only mode");
    EXPECT_THAT(tap.stop().out, AllOf(HasSubstr("tap_not_passive"), HasSubstr("can0, 250000 bit/s")));
}

TEST_F(CanDrivers, SlcandWithLIsTakenAtItsWord) {
    start_slcand("-l");
    EXPECT_THAT(guest.uart().receive_until("L\r"), HasSubstr("S4"));
    GuestTap tap("-i serial0 -p canopen");
    guest.uart().send(as_bytes("t701105\r"));
    tap.await("Heartbeat");
    EXPECT_THAT(tap.stop().err,
                AllOf(HasSubstr("serial0, 125000 bit/s"), HasSubstr("slcand -l"), Not(HasSubstr("warning"))));
}

TEST_F(CanDrivers, SlcandWithOGetsAWarningAndKeepsItsPort) {
    start_slcand("-o");
    EXPECT_THAT(guest.sh("bustap -i serial0 --duration 0.1").out,
                AllOf(HasSubstr("acknowledges frames"), HasSubstr("-l in place of -o")));
    EXPECT_THAT(guest.sh("bustap -i slcan:/dev/ttyS1 -b 125000").out, HasSubstr("is busy: slcand"));
}

}  // namespace
}  // namespace bustap::test
