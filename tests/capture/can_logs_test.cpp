#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

constexpr std::string_view candump_log =
    "(1772438400.000000) can0 60A#4018100100000000\n(1772438400.004000) can0 58A#4318100139000000\n"
    "(1772438400.010000) can0 70A#R\n(1772438400.011000) can0 18FEF100#0102\n";

void expect_the_four_frames(Records records, const std::string& latency_ms) {
    std::erase_if(records,
                  [](const Object& record) { return contains(record["summary"], "transmit warning"); });
    EXPECT_THAT(column(records, "can_id"), ElementsAre("1546", "1418", "1802", "419361024"));
    EXPECT_THAT(column(records, "raw"), ElementsAre("4018100100000000", "4318100139000000", "", "0102"));
    EXPECT_EQ(records.at(1)["latency_ms"], latency_ms);
    EXPECT_EQ(records.at(2).value("remote"), "true");
}

TEST(CanLog, CandumpsLogAndWhatCanUtilsMakesOfIt) {
    const std::string log = write_file(candump_log);
    expect_the_four_frames(decode_file(log), "4.0");
    for (const std::string tool : {"log2long", "log2asc can0", "log2asc -4 -n can0", "log2asc -f can0"}) {
        SCOPED_TRACE(tool);
        expect_the_four_frames(decode_text(shell(fmt::format("{} < {}", tool, log)).out), "4.0");
    }
}

TEST(CanLog, CandumpsScreenWithoutTimesOrWithSteps) {
    const std::vector<std::string> lines{"can0  60A   [8]  40 18 10 01 00 00 00 00",
                                         "can0  RX - -  58A   [8]  43 18 10 01 39 00 00 00   'C...9...'",
                                         "can0  70A   [0]  remote request", "can0  18FEF100   [2]  01 02"};
    expect_the_four_frames(
        decode_text(fmt::format("  {}\n  {}\n  {}\n  {}\n", lines[0], lines[1], lines[2], lines[3])), "");
    expect_the_four_frames(decode_text(fmt::format(
                               " (000.000000)  {}\n (000.004000)  {}\n (000.006000)  {}\n (000.001000)  {}\n",
                               lines[0], lines[1], lines[2], lines[3])),
                           "4.0");
}

TEST(CanLog, PeakTracesOfBothGenerations) {
    const Records first = decode_text(
        ";$FILEVERSION=1.1\r\n;$STARTTIME=46083.3333333333\r\n;---+--\r\n"
        "     1)        10.0  Tx         060A  8  40 18 10 01 00 00 00 00 \r\n     2)        14.0  Rx        "
        " 058A  8  43 18 10 01 39 00 00 00 \r\n"
        "     3)        15.0  Warng  FFFFFFFF  4  00 00 00 08  BUSHEAVY\r\n"
        "     4)        20.0  Rx         070A  1  RTR\r\n     5)        21.0  Rx     18FEF100  2  01 02 "
        "\r\n");
    expect_the_four_frames(first, "4.0");
    EXPECT_EQ(first.at(0)["time"], "1772438400.01");
    expect_the_four_frames(
        decode_text(";$FILEVERSION=2.1\n;$STARTTIME=46083.3333333333\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n"
                    "1 10.000 DT 1 060A Tx - 8 40 18 10 01 00 00 00 00\n2 14.000 DT 1 058A Rx - 8 43 18 10 "
                    "01 39 00 00 00\n"
                    "3 15.000 ST 1 - Rx - 4 00 00 00 08\n4 20.000 RR 1 070A Rx - 1\n5 21.000 DT 1 18FEF100 "
                    "Rx - 2 01 02\n"),
        "4.0");
}

TEST(CanLog, PastedWithoutHeaderOrInterfaceIsStillCan) {
    for (const char* const log : {"146 18195.354 DT 0080 Rx 0\n147 18195.846 DT 0705 Rx 1 05\n",
                                  "1) 1753.4 Rx 0080 0\n2) 1754.4 Rx 0705 1 05\n", "080 [0]\n705 [1] 05\n",
                                  "<0x080> [0]\n<0x705> [1] 05\n", "can0 80 [0]\ncan0 705 [1] 05\n"})
        EXPECT_THAT(column(decode_text(log), "can_id"), ElementsAre("128", "1797")) << log;
}

TEST(CanLog, OfAnotherToolIsRefusedAndNotReadAsBytes) {
    const Outcome outcome = bustap(
        {write_file("***BUSMASTER Ver 3.2.2***\n10:15:32:0000 Rx 1 0x605 s 8 40 00 10 00 00 00 00 00\n")});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("is a CAN log"));
}

TEST(CanLog, ErrorFramesAreProblemsAndDropsAreGaps) {
    EXPECT_THAT(
        outline(decode_text("(1.000000) can0 70A#05\n(1.100000) can0 20000088#0000040000000000\nDROPCOUNT: "
                            "dropped 3 CAN frames on 'can0' socket\n")),
        ElementsAre("unsolicited", "unsolicited line_error", "event gap"));
    EXPECT_THAT(outline(decode_text("base hex  timestamps absolute\n   0.010000 1  ErrorFrame\n")),
                ElementsAre("unsolicited line_error"));
}

TEST(CanLog, TwoInterfacesAreNotMixed) {
    const std::string path = write_file("(1.000000) can0 70A#05\n(1.100000) can1 70B#05\n");
    EXPECT_THAT(column(decode_file(path), "channel"), ElementsAre("can0", "can1"));
    EXPECT_THAT(column(decode_file(path, {"--channel", "can1"}), "address"), ElementsAre("11"));
}

TEST(CanLog, AFrameThatLacksBytesIsNamedWithItsLine) {
    const Outcome outcome = bustap({write_file("  can0  70A   [1]  05\n  can0  58A   [8]  43 18\n")});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("line 2"));
}

}  // namespace
}  // namespace bustap::test
