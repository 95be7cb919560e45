#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

const Arguments as_hart{"-p", "hart"};
const Bytes mfc_address = hex("B8 EE 00 00 2A");
constexpr std::string_view mfc_identity = "0000 FE 78 EE 02 05 01 01 01 00 00002A";

TEST(Hart, TheManualsExchangeHasAllItsKeys) {
    const Object reply = decode(read_pv + pv_is_25).at(1);
    EXPECT_THAT(
        reply.json(),
        testing::StartsWith(
            R"({"n":2,"kind":"frame","protocol":"hart","framing":"serial","time":null,"raw":"ffff0680010700003941c8000030","check":"ok",)"
            R"("dir":"response","address":"0","command":1,"name":"Read Primary Variable","request":1,"problems":[],)"));
    EXPECT_THAT(reply.json(), AllOf(HasSubstr(R"("pv":{"value":25.0,"unit":"%"})"),
                                    HasSubstr(R"("response_code":{"value":0,"text":"success"})")));
}

TEST(Hart, ABadChecksumGivesBothSumsAndNoValue) {
    const Records records =
        decode(read_pv + hex("FF FF 06 80 01 07 00 00 39 41 C8 00 00 32") + read_pv + pv_is_25);
    EXPECT_THAT(outline(records),
                ElementsAre("request", "response bad_checksum", "request retry", "response"));
    EXPECT_EQ(records[1]["summary"], "bad checksum: got 32, expected 30");
    EXPECT_EQ(records[1].value("pv"), "");
}

TEST(Hart, ADamagedFrameNeverSwallowsTheNext) {
    for (const std::string_view broken :
         {"FF FF 06 80 01 87 00 00 39 41 C8 00 00 30", "FF FF 06 80 01 07 00 39 41 C8 00 00 30",
          "FF FF 06 80", "FF FF 06 80 92 07 00 00 00"}) {
        EXPECT_THAT(outline(decode(read_pv + hex(broken) + read_pv + pv_is_25)),
                    ElementsAre("request", "response truncated", "request retry", "response"))
            << broken;
    }
    EXPECT_EQ(decode(read_pv + hex("FF FF 16 80 01 07 00 00 39 41 C8 00 00 30")).at(1)["check"], "bad")
        << "the delimiter is hit";
}

TEST(Hart, ACutOffFrameThatPassesByLuckYieldsToTheFrameInsideIt) {
    // With the first bytes of the next request, the cut-off reply has its full length and the right checksum.
    const Records records = decode(hex("FF FF 06 80 01 07 00 00 39 41 FA") + read_pv + pv_is_25, as_hart);
    EXPECT_THAT(outline(records), ElementsAre("response truncated", "request", "response"));
}

TEST(Hart, AFrameInsideAMessageIsOnlyData) {
    const Bytes reply = sim::hart(6, {0x80}, 12, Bytes(11, 0) + read_pv + Bytes(8, 1));
    EXPECT_THAT(outline(decode(hart_request(0, 12) + reply + read_pv)),
                ElementsAre("request", "response", "request"));
}

TEST(Hart, AChecksumOfFfStaysWithItsFrameAndJunkStaysOutside) {
    const std::string reply = "ffffffff8699725fca7f010700000cbc59f86fff";
    const Records records = decode(hex("0c" + reply + "ffffffffff8299725fca7f0904f6f7f8f98e 0000"), as_hart);
    EXPECT_THAT(column(records, "raw"),
                ElementsAre("0c", reply, testing::StartsWith("ffffffffff82"), "0000"));
    EXPECT_EQ(records[1]["address"], "19725fca7f");
    EXPECT_EQ(records[1].value("pv"), "-0.01330386");
}

TEST(Hart, BurstsSecondaryMastersAndExpansionBytes) {
    const Records records =
        decode(hex("FF FF 81 DA 1B 00 00 2A 01 07 00 00 39 41 48 00 00 5C  FF FF 02 03 00 00 01  FF FF A2 9A "
                   "1B 00 00 2A 00 01 00 08"));
    EXPECT_EQ(records.at(0)["dir"], "unsolicited");
    EXPECT_EQ(records.at(0)["address"], "1a1b00002a");
    EXPECT_EQ(records.at(1)["fields.master.text"], "secondary");
    EXPECT_EQ(records.back().value("expansion"), "00");
    EXPECT_EQ(records.back()["command"], "1");
}

TEST(Hart, Command31IsItsExtendedNumberEvenWhereTheReplyLeavesThatOut) {
    const Records records = decode(hart_request(0, 31, "0215") + hart_reply(0, 31, "4000 0215") +
                                   hart_request(0, 31, "0200") + hart_reply(0, 31, "1400"));
    EXPECT_THAT(column(records, "command"), ElementsAre("533", "533", "512", "512"));
    EXPECT_THAT(column(records, "request"), ElementsAre("", "1", "", "3"));
}

TEST(Hart, BothStatusBytesAreInWords) {
    const auto reply_with = [](const std::string& data) {
        return decode(read_pv + hart_reply(0, 1, data)).at(1);
    };
    EXPECT_EQ(reply_with("C800")["problems"], "comm_error");
    EXPECT_THAT(reply_with("C800")["summary"], HasSubstr("checksum error, parity error"));
    EXPECT_EQ(reply_with("4000")["summary"], "refused: command not implemented");
    EXPECT_EQ(reply_with("4000 3941c80000").value("pv"), "") << "an error reply has no data to decode";
    EXPECT_EQ(reply_with("0800 3941c80000")["problems"], "command_warning");
    EXPECT_EQ(reply_with("7000 3941c80000").value("pv"), "25.0");
    EXPECT_EQ(reply_with("00C0 3941c80000")["summary"],
              "device fault: malfunction; PV 25.0 %; configuration changed");
}

TEST(Hart, AWrongLengthDecodesAsFarAsItGoes) {
    const Object longer = decode(read_pv + hart_reply(0, 1, "0000 3941c80000 AA")).at(1);
    EXPECT_EQ(longer["problems"], "bad_length");
    EXPECT_EQ(longer.value("pv"), "25.0");
    EXPECT_EQ(decode(hart_request(0, 3) + hart_reply(0, 3, "0000 41400000 3941c80000")).at(1)["problems"], "")
        << "one variable is a legal shorter form";
}

TEST(Hart, TheNotUsedFloatAndAnImpossibleDateAreNull) {
    EXPECT_THAT(decode(read_pv + hart_reply(0, 1, "0000 FA 7FA00000")).at(1).json(),
                HasSubstr(R"("pv":{"value":null,"text":"not used"})"));
    EXPECT_EQ(
        decode(hart_reply(0, 13, "0000 5011E0820820 820820820820820820820820 820820")).at(0).value("date"),
        "null");
}

TEST(HartDevice, ALongAddressChoosesTheProfile) {
    const Object reply = decode(sim::hart(2, mfc_address, 0x96, {1}) +
                                sim::hart(6, mfc_address, 0x96, hex("0000 01 A7 449A5000")))
                             .at(1);
    EXPECT_EQ(reply["device"], "buerkert-mfc");
    EXPECT_EQ(reply["summary"], "calibration gas 2, totalizer 1234.5 Nl");
}

TEST(HartDevice, Command0OverrulesWhatTheLongAddressSuggests) {
    // Manufacturer 0x38 has the same six bits as Bürkert's 0x78.
    const Records records =
        decode(sim::hart(2, mfc_address, 0, {}) +
               sim::hart(6, mfc_address, 0, hex("0000 FE 38 EE 02 05 01 01 01 00 00002A")) +
               sim::hart(2, mfc_address, 0x96, {1}));
    EXPECT_THAT(column(records, "device"), ElementsAre("buerkert-mfc", "", ""));
}

TEST(HartDevice, Command0TiesThePollingAddressAndCommand6MovesIt) {
    const Records records =
        decode(hart_request(2, 0) + hart_reply(2, 0, mfc_identity) + hart_request(2, 6, "09") +
               hart_reply(2, 6, "0000 09") + hart_request(9, 0x93) +
               hart_reply(9, 0x93, "0000 0000 0000 0000 0000") + hart_request(2, 0x93));
    EXPECT_EQ(records.at(4)["name"], "Read Device Status");
    EXPECT_EQ(records.at(6)["name"], "Device command 147");
}

TEST(HartDevice, ATagFoundByBroadcastBelongsToTheLongAddress) {
    const Bytes everybody = hex("80 00 00 00 00");
    const Bytes traffic = sim::hart(2, everybody, 11, hex("5011E0820820")) +
                          sim::hart(6, everybody, 11, hex(mfc_identity)) + sim::hart(2, mfc_address, 1, {});
    EXPECT_THAT(report(write_file(traffic)).list("devices").at(1)["identity"],
                AllOf(HasSubstr("Tag TAG"), HasSubstr("Bürkert")));
}

TEST(HartDevice, TheUsersWordFollowsTheDeviceToItsLongAddress) {
    const Records records =
        decode(hart_request(2, 0) + hart_reply(2, 0, mfc_identity) + sim::hart(2, mfc_address, 1, {}),
               {"--device", "2=buerkert-8605"});
    EXPECT_THAT(column(records, "device"), Each("buerkert-8605"));
}

TEST(HartDevice, Command150OfAnUnknownDeviceIsNeverGuessed) {
    const Bytes exchange = hart_request(0, 150) + hart_reply(0, 150, "0000");
    const Object request = decode(exchange).at(0);
    EXPECT_EQ(request["name"], "Device command 150");
    EXPECT_EQ(request["effect"], "");
    EXPECT_EQ(request["summary"], "would decode with --device 0=abb-am54");
    EXPECT_EQ(decode(exchange, {"--device", "abb-am54"}).at(0)["effect"], "destroy");
}

TEST(HartDevice, WhereAllFittingProfilesAgreeTheReadingIsMarkedAsAssumed) {
    const Bytes write = hex("FF FF 02 80 92 05 01 42 48 00 00 1E");
    const Object assumed = decode(write).at(0);
    EXPECT_EQ(assumed.value("setpoint"), "50.0");
    EXPECT_EQ(assumed["fields.setpoint.assumed"], "true");
    EXPECT_THAT(assumed["summary"], HasSubstr("--device 0=buerkert-8605 or buerkert-mfc"));
    EXPECT_EQ(decode(write, {"--device", "0=buerkert-mfc"}).at(0)["assumed"], "");

    const Bytes rosemount = hart_request(0, 0) + hart_reply(0, 0, "0000 FE 26 06 05 05 01 01 01 00 000001");
    EXPECT_EQ(decode(rosemount + write).at(2).value("setpoint"), "")
        << "a device that is known to be something else";
}

TEST(HartDevice, SilenceAfterCommand0x98IsNoFault) {
    EXPECT_THAT(outline(decode(hart_request(0, 0x98, "01 42960000") + read_pv + pv_is_25)),
                ElementsAre("request", "request", "response"));
}

TEST(HartDevice, AWrittenValuePastTheManualsLimitIsFlagged) {
    const auto write_slot = [](std::uint8_t command, std::string_view data) {
        return decode(hart_request(0, command, data), {"--device", "abb-am54"}).at(0);
    };
    EXPECT_EQ(write_slot(133, "64 33 42C80000")["problems"], "") << "100 s of damping is the limit";
    EXPECT_EQ(write_slot(133, "14 FD 3DCCCCCD")["problems"], "") << "and 0.1 mPa·s";
    EXPECT_EQ(write_slot(133, "64 33 42CA0000")["summary"],
              "Damping is above the limit of 100 s; damping 101.0 s");
    EXPECT_EQ(write_slot(129, "32 02")["problems"], "out_of_range") << "there is no third language";
    EXPECT_EQ(write_slot(133, "00 8A 42C80000")["problems"], "out_of_range") << "slot 0 is read-only";
}

}  // namespace
}  // namespace bustap::test
