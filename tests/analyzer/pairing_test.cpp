#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

TEST(Pairing, LatencyRunsFromTheEndOfTheRequestAndTheGapFromTheEndOfTheReply) {
    const Records records = decode(Timeline().exchange(read_pv, pv_is_25, 12ms).send(read_pv, 80ms));
    EXPECT_NEAR(records.at(1).number("latency_ms"), 12, 0.001);
    EXPECT_NEAR(records.at(2).number("gap_ms"), 80, 0.001);
}

TEST(Pairing, WithNoBitRateLatencyRunsFromStartToStart) {
    // Seven characters of ten bits take 7.292 ms at 9600 bit/s.
    EXPECT_NEAR(decode_text(Timeline().exchange(read_pv, pv_is_25, 12ms).log()).at(1).number("latency_ms"),
                19.292, 0.001);
}

TEST(Pairing, AnUnansweredRequestIsAnEventAndItsRepetitionARetry) {
    const Records records = decode(read_pv + read_pv + read_pv + pv_is_25);
    EXPECT_THAT(outline(records), ElementsAre("request", "event no_response", "request retry",
                                              "event no_response", "request retry", "response"));
    EXPECT_THAT(column(records, "request"), ElementsAre("", "1", "", "3", "", "5"));
    EXPECT_EQ(records.at(3)["summary"], "no response (2nd try)");
}

TEST(Pairing, TheNextPollAfterAGoodReplyIsNoRetry) {
    EXPECT_THAT(outline(decode(read_pv + pv_is_25 + read_pv + pv_is_25)),
                ElementsAre("request", "response", "request", "response"));
}

TEST(Pairing, ARequestAtTheVeryEndIsNotBlamed) {
    EXPECT_THAT(outline(decode(read_pv + pv_is_25 + read_pv)), ElementsAre("request", "response", "request"));
}

TEST(Pairing, AReplyFromAnotherDeviceLeavesTheRequestOpen) {
    const Records records = decode(read_pv + hart_reply(4, 1, "0000 39 41C80000") + pv_is_25);
    EXPECT_THAT(outline(records), ElementsAre("request", "response unexpected_response", "response"));
    EXPECT_THAT(column(records, "request"), ElementsAre("", "", "1"));
}

TEST(Pairing, AReplyAfterTheMasterHasGoneOnStillFindsItsRequest) {
    const Records records = decode(read_pv + hart_request(4, 1) + pv_is_25);
    EXPECT_EQ(records.back()["request"], "1");
    EXPECT_THAT(records.back()["problems"], HasSubstr("late_response"));
}

TEST(Pairing, NobodyIsBlamedForAReplyThatFellIntoAGap) {
    const Records records = decode_text(
        "1\t11:26:50\tapp\tIRP_MJ_READ\tSerial0\tSUCCESS\tLength 17: 01 03 00 00 00 02 C4 0B\n"
        "2\t11:26:51\tapp\tIRP_MJ_READ\tSerial0\tSUCCESS\tLength 8: 01 03 00 00 00 02 C4 0B\n");
    EXPECT_THAT(outline(records), ElementsAre("request", "event gap", "request"));
}

TEST(Pairing, ACopyThatComesSoonerThanAnyRetryIsAnEchoAndSoIsThatOfAWrite) {
    const Bytes write = sim::modbus("01 06 0003 01F4");
    Timeline line;
    line.send(read_registers).send(read_registers, 2ms).send(registers_hold_25, 10ms);
    for (int round = 0; round < 2; ++round) line.send(write).send(write, 2ms).send(write, 10ms);
    EXPECT_THAT(outline(decode(line)),
                ElementsAre("request", "request echo", "response", "request", "request echo", "response",
                            "request", "request echo", "response"));
}

}  // namespace
}  // namespace bustap::test
