#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// A candump log with one frame every `step`.
std::string can_log(std::string_view frames, Duration step = 4ms) {
    std::string log;
    Duration time = sim::epoch;
    for (const std::string_view frame : split(frames)) {
        log += fmt::format("({}.{:06}) can0 {}\n", time / 1s, time % 1s / 1us, frame);
        time += step;
    }
    return write_file(log);
}

const Arguments as_canopen{"-p", "canopen"};
const Arguments as_devicenet{"-p", "devicenet"};

TEST(CanDetection, TellsTheTwoProtocolsApartOrSaysThatItCannot) {
    EXPECT_THAT(bustap({can_log("70A#00 60A#40181001 58A#4318100139000000")}).err,
                HasSubstr("detected CANopen"));
    EXPECT_THAT(bustap({can_log("416#004B03010100 413#00CB00")}).err, HasSubstr("detected DeviceNet"));
    EXPECT_THAT(bustap({can_log("415#01 3C2#02 415#01 3C2#02")}).err, HasSubstr("detected DeviceNet"));
    const Outcome unknown = bustap({can_log("18FEF100#0102 10A#00")});
    EXPECT_THAT(unknown.err, HasSubstr("cannot tell"));
    EXPECT_THAT(unknown.out, HasSubstr("18FEF100"));
}

TEST(Canopen, SdosOfSeveralNodesArePairedWhileTheyOverlap) {
    const Records records = decode_file(
        can_log("60A#40002000 60B#40002000 10A#00 58B#4F00200002000000 58A#4F00200001000000"), as_canopen);
    EXPECT_THAT(column(records, "request"), ElementsAre("", "", "", "2", "1"));
    EXPECT_THAT(column(records, "problems"), Each(""));
    EXPECT_EQ(records[4]["latency_ms"], "16.0");
    EXPECT_EQ(records[2]["address"], "") << "an identifier outside the default set belongs to no node";
}

TEST(Canopen, AnSdoThatNobodyAnswersTimesOutWhileOthersTalk) {
    EXPECT_THAT(outline(decode_file(can_log("60A#40002000 70B#05 70B#05", 600ms))),
                ElementsAre("request", "unsolicited", "event no_response", "unsolicited"));
}

TEST(Canopen, OnlyARemoteFrameMakesAStateAnAnswer) {
    EXPECT_THAT(column(decode_file(can_log("70A#05 70A#R 70A#85 70A#05")), "name"),
                ElementsAre("Heartbeat", "Node Guarding", "Node Guarding", "Heartbeat"));
}

TEST(Canopen, ABlockWhoseCrcIsWrongGivesNoValue) {
    const Object end = decode_file(can_log("60A#C600200109000000 58A#A40020017F000000 60A#0131323334353637 "
                                           "60A#8238300000000000 58A#A2027F0000000000 60A#D5C3310000000000"),
                                   as_canopen)
                           .back();
    EXPECT_EQ(end["problems"], "bad_checksum");
    EXPECT_EQ(end.value("object_8192_1"), "");
}

TEST(Canopen, ABlockThatIsSentAgainFromTheLastGoodSegmentComesOutWhole) {
    const Records records = decode_file(
        can_log("60A#C200200109000000 58A#A00020017F000000 60A#0131323334353637 60A#82FFFF0000000000 "
                "58A#A2017F0000000000 60A#8138390000000000 58A#A2017F0000000000 60A#D500000000000000"),
        as_canopen);
    EXPECT_EQ(records.back().value("object_8192_1"), "123456789");
}

TEST(Canopen, AnEmergencyThatClearsOrIsEmptyIsNoFault) {
    EXPECT_THAT(column(decode_file(can_log("08A#0000000000000000 08A#"), as_canopen), "problems"), Each(""));
}

TEST(Canopen, ALostHeartbeatAndARestartAreFindings) {
    const std::string both = "70A#05 70B#05 ";
    EXPECT_THAT(alarms(report(can_log("70A#00 " + both + both + both + both + "70B#05 70B#05", 100ms))),
                IsEmpty());
    EXPECT_THAT(alarms(report(can_log(
                    both + both + both + both + "70B#05 70B#05 70B#05 70B#05 70B#05 70B#05 70B#05", 100ms))),
                ElementsAre("lost_device 10"));
    EXPECT_THAT(alarms(report(can_log(both + both + "70A#00 70A#7F", 100ms))),
                ElementsAre("device_restarted 10"));
}

TEST(Canopen, WhatTheMasterOrderedIsNoFinding) {
    const std::string both = "70A#05 70B#05 ";
    const std::string other_alone = " 70B#05 70B#05 70B#05 70B#05 70B#05 70B#05 70B#05 70B#05";
    EXPECT_THAT(
        alarms(report(can_log(
            both + both + both + both + "60A#2B17100000000000 58A#6017100000000000" + other_alone, 100ms))),
        IsEmpty());
    EXPECT_THAT(alarms(report(can_log(both + both + "000#8100 70A#00 70B#00", 100ms))), IsEmpty());
}

TEST(Canopen, ABlockWhoseLastSegmentsAreSentAgainComesOutWhole) {
    const Records records = decode_file(
        can_log("605#C2501F0116000000 585#A0501F017F000000 605#0148656c6c6f2c20 605#0320626c6f636b21 "
                "605#8421000000000000 585#A2017F0000000000 605#0143414e6f70656e 605#0220626c6f636b21 "
                "605#8321000000000000 585#A2037F0000000000 605#D900000000000000"));
    EXPECT_THAT(records.back()["summary"], HasSubstr("Hello, CANopen block!!"));
    EXPECT_THAT(column(records, "problems"), Each(""));
}

TEST(Canopen, AValueOfUnstatedSizeIsTheShortestThatFits) {
    EXPECT_EQ(decode_file(can_log("67F#2200302E02000000"), as_canopen + Arguments{"--device", "buerkert-mfc"})
                  .at(0)
                  .value("mode"),
              "2");
}

TEST(Devicenet, AFragmentedWriteIsOneWrite) {
    const Object result =
        report(can_log("42C#8000100401030102 42B#80C000 42C#8081030405 42B#80C100 42B#0090"), as_devicenet);
    EXPECT_THAT(result.list("findings").at(0)["text"], HasSubstr("took 1 write:"));
}

TEST(Devicenet, TheFragmentsOfAReplyAllBelongToItsRequest) {
    const Records records = decode_file(
        can_log("414#000E010107 413#80008E0847525431 414#80C000 413#80812D445254 414#80C100"), as_devicenet);
    EXPECT_THAT(column(records, "request"), ElementsAre("", "1", "", "1", ""));
    EXPECT_THAT(column(records, "address"), Each("2"));
    EXPECT_THAT(column(records, "problems"), Each(""));
    EXPECT_EQ(records[3].value("product_name"), "GRT1-DRT");
}

TEST(Devicenet, AMissedFragmentGivesNoValue) {
    const Object last =
        decode_file(can_log("414#000E010107 413#80008E0847525431 413#80822D445254"), as_devicenet).back();
    EXPECT_EQ(last.value("product_name"), "");
    EXPECT_THAT(last["summary"], HasSubstr("not every fragment"));
}

TEST(Devicenet, EachBodyFormatGivesTheSamePath) {
    for (const auto& [format, request] : {std::pair("00", "414#000E640205"),
                                          {"01", "414#000E64020005"},
                                          {"02", "414#000E6400020005"},
                                          {"03", "414#000E64000205"},
                                          {"04", "414#80000E0320642402 414#80813005"}}) {
        EXPECT_EQ(decode_file(can_log(fmt::format("416#004B03010100 413#00CB{} {}", format, request)))
                      .back()
                      .value("object"),
                  "100/2/5")
            << format;
    }
}

TEST(Devicenet, AWriteWhoseBodyFormatWasNotSeenIsMarkedAsAssumed) {
    EXPECT_EQ(decode_file(can_log("414#001064020507"), as_devicenet).at(0)["assumed"], "true");
}

TEST(Devicenet, AnAnswerToTheAddressCheckIsADuplicateAddress) {
    const std::string check = "417#002F0078563412 ";
    EXPECT_THAT(alarms(report(can_log(check + check))), IsEmpty());
    EXPECT_THAT(alarms(report(can_log(check + "417#802F0011111111"))), Contains("duplicate_address 2"));
}

TEST(Devicenet, TwoAssembliesOfOneSizeNeedTheUsersWord) {
    const std::string log = can_log("5FD#F401 3FF#F101000002000500");
    const Arguments mfc = as_devicenet + Arguments{"--device", "buerkert-mfc"};
    EXPECT_THAT(decode_file(log, mfc).at(1)["summary"], HasSubstr("--config"));
    EXPECT_EQ(decode_file(log, mfc + Arguments{"--config", "63=17,07"}).at(1)["fields.others.text"],
              "power on, gas 1 active");
}

TEST(Devicenet, TheIdentityObjectChoosesTheProfile) {
    EXPECT_EQ(
        decode_file(can_log("5FC#000E010101 5FB#008E5700 5FC#000E010103 5FB#008E0200")).back()["device"],
        "buerkert-mfc");
}

TEST(Canopen, APdoIsHeldToTheMappingThatWasSeenUntilItsNodeRestarts) {
    const std::string mapped =
        "605#23001A0110010060 585#60001A0100000000 605#23001A0210020060 585#60001A0200000000 "
        "605#2F001A0002000000 585#60001A0000000000 ";
    const auto last = [&](const char* frames) {
        return decode_file(can_log(mapped + frames), as_canopen).back();
    };
    EXPECT_EQ(last("185#01000200")["problems"], "");
    EXPECT_EQ(last("185#0100")["problems"], "bad_length");
    EXPECT_EQ(last("185#0100").value("object_24576_1"), "1");
    EXPECT_EQ(last("705#00 185#01")["problems"], "");
    const char* const moved = "605#2300180190010000 585#6000180100000000 185#01000200";
    EXPECT_EQ(last(moved)["address"], "");
}

TEST(Canopen, AValueOfAnotherSizeThanAnnouncedIsFlagged) {
    const auto problems = [](int size) {
        return decode_file(can_log(fmt::format("605#40002000 585#41002000{:02X}000000 605#60 "
                                               "585#0041424344454647 605#70 585#1D48000000000000",
                                               size)),
                           as_canopen)
            .back()["problems"];
    };
    EXPECT_EQ(problems(8), "");
    EXPECT_EQ(problems(9), "bad_length");
}

TEST(Canopen, LssHasAMasterThatNeedNotBeAnswered) {
    EXPECT_THAT(outline(decode_file(can_log("7E5#0401000000000000 7E5#117F000000000000 7E4#1100000000000000"),
                                    as_canopen)),
                ElementsAre("request", "request", "response"));
}

}  // namespace
}  // namespace bustap::test
