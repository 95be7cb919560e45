// Several buses in one capture.

#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// Node 5 is on both buses, with another serial number on each. On can1 it stops answering.
std::string two_can_buses() {
    std::string log;
    for (int second = 0; second < 8; ++second) {
        for (const int bus : {0, 1}) {
            const std::string start = fmt::format("({}.{}", 1'700'000'000 + second, bus);
            log += fmt::format("{}00000) can{} 605#4018100400000000\n", start, bus);
            if (bus == 0 || second < 4)
                log += fmt::format("{}10000) can{} 585#431810040{}000000\n", start, bus, bus + 1);
        }
    }
    return write_file(log);
}

TEST(Channels, HaveTheirOwnDevicesPairingAndFindings) {
    const std::string log = two_can_buses();
    const Records records = decode_file(log);
    EXPECT_THAT(column({records.begin(), records.begin() + 4}, "channel"),
                ElementsAre("can0", "can0", "can1", "can1"));
    EXPECT_THAT(column({records.begin(), records.begin() + 4}, "request"), ElementsAre("", "1", "", "3"));
    const Object whole = report(log);
    EXPECT_THAT(column(whole.list("devices"), "channel"), ElementsAre("can0", "can1"));
    EXPECT_THAT(column(whole.list("channels"), "totals.frames"), ElementsAre("16", "12"));
    EXPECT_EQ(whole["totals.frames"], "28");
    EXPECT_THAT(alarms(whole), ElementsAre("lost_device 5"));
    EXPECT_EQ(whole.list("findings").front()["channel"], "can1");
}

TEST(Channels, AreNamedInEveryOutputOnlyIfThereAreSeveral) {
    const std::string log = two_can_buses();
    for (const char* const output : {"text", "json", "report", "report-json", "html"}) {
        EXPECT_THAT(bustap({log, "-T", output}).out, AllOf(HasSubstr("can0"), HasSubstr("can1"))) << output;
        EXPECT_THAT(bustap({log, "-T", output, "--channel", "can1"}).out, Not(HasSubstr("can1"))) << output;
    }
}

TEST(Channels, HaveAColumnInCsvOnlyIfThereAreSeveral) {
    const std::string log =
        write_file("(1.000000) can0 585#4B00300100F40000\n(1.100000) can1 585#4B00300100F40000\n");
    EXPECT_THAT(bustap({log, "-T", "csv"}).out, HasSubstr(",assumed,channel\n"));
    EXPECT_THAT(bustap({log, "-T", "csv", "--channel", "can1"}).out, HasSubstr(",assumed\n"));
}

TEST(Channels, AreChosenByOptionOrByFilter) {
    const std::string log = two_can_buses();
    EXPECT_THAT(alarms(report(log, {"--channel", "CAN0"})), IsEmpty());
    EXPECT_EQ(report(log, {"--channel", "can0", "--channel", "can1"})["totals.frames"], "28");
    EXPECT_THAT(column(decode_file(log, {"-Y", "channel == can1"}), "channel"),
                AllOf(Not(IsEmpty()), Each("can1")));
    const Outcome unknown = bustap({log, "--channel", "can7"});
    EXPECT_EQ(unknown.status, 1);
    EXPECT_THAT(unknown.err, HasSubstr("one of: can0, can1"));
}

TEST(Channels, TakeAProfileEachForTheirOwnDevice) {
    const Records devices = report(two_can_buses(), {"--device", "can1/5=buerkert-mfc"}).list("devices");
    EXPECT_THAT(column(devices, "device"), ElementsAre("", "buerkert-mfc"));
}

TEST(Channels, DetectTheirProtocolsApartAndAreMergedByTime) {
    std::string log = "(1.000000) dnet 42E#014B03010301\n(1.001000) dnet 42B#01CB00\n";
    for (int step = 0; step < 12'000; ++step)
        log += fmt::format("({}.{:06}) open 70{}#05\n", 2 + step / 1000, step % 1000 * 1000, 1 + step % 4);
    const Records records = decode_text(log, {"-Y", "n <= 3"});
    EXPECT_THAT(column(records, "protocol"), ElementsAre("devicenet", "devicenet", "canopen"));
}

TEST(Channels, PastTheLimitArePassedOverWithANotice) {
    std::string log;
    for (int bus = 0; bus < 1030; ++bus) log += fmt::format("(1.000000) can{} 705#05\n", bus);
    const Outcome outcome = bustap({write_file(log), "-p", "canopen", "-T", "report-json"});
    EXPECT_EQ(Object(outcome.out).list("channels").size(), 1024);
    EXPECT_THAT(outcome.err, HasSubstr("more than 1,024 channels"));
}

}  // namespace
}  // namespace bustap::test
