// One protocol in its other framings, each found with no option.

#include "tests/support/pty.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

struct Sample {
    std::string framing;
    std::string exchange;  ///< as in a log
    std::string field;
    std::string value;
    std::string in_wireshark;  ///< its name for the field

    std::string log() const { return exchange + exchange + exchange; }
};

// The Modbus ones read registers 108 to 110, as the example in the standard does.
const std::vector<Sample> samples{
    {"ascii", ":1103006B00037E\r\n:110306022B0000006455\r\n", "holding_107", "555", "modbus.regval_uint16"},
    {"tcp", "TX 00 01 00 00 00 06 11 03 00 6B 00 03\nRX 00 01 00 00 00 09 11 03 06 02 2B 00 00 00 64\n",
     "holding_107", "555", "modbus.regval_uint16"},
    {"bare", "TX 11 03 00 6B 00 03\nRX 11 03 06 02 2B 00 00 00 64\n", "holding_107", "555",
     "modbus.regval_uint16"},
    {"bare", "TX 02 80 01 00 83\nRX 06 80 01 07 00 00 39 41 CC 00 00 34\n", "pv", "25.5",
     "hart_ip.pt.rsp.pv"},
    {"ip",
     "TX 01 00 03 00 00 02 00 0D 02 80 01 00 83\nRX 01 01 03 00 00 02 00 14 06 80 01 07 00 00 39 41 CC 00 00 "
     "34\n",
     "pv", "25.5", "hart_ip.pt.rsp.pv"},
};

TEST(Framings, AreFoundInALogAndSurviveBothFormatsInWhichTsharkDecodesThem) {
    for (const Sample& sample : samples) {
        for (const char* const name : {"saved.pcap", "saved.pcapng"}) {
            SCOPED_TRACE(sample.exchange + name);
            const std::string saved = fresh_path(name);
            const Records records = decode_text(sample.log(), {"-w", saved});
            ASSERT_THAT(outline(records),
                        ElementsAre("request", "response", "request", "response", "request", "response"));
            EXPECT_THAT(column(records, "framing"), Each(sample.framing));
            EXPECT_EQ(records.back().value(sample.field), sample.value);
            EXPECT_EQ(decode_file(saved).back().json(), records.back().json());
            EXPECT_THAT(tshark(saved, {sample.in_wireshark}),
                        AllOf(testing::SizeIs(3), Each(testing::StartsWith(sample.value))));
        }
    }
}

TEST(Framings, AllTakeARegisterMap) {
    const std::string map = write_file(R"([profile]
name = "boiler"
[modbus.holding]
107 = { name = "level", type = "u16", unit = "mm" }
)",
                                       "boiler.toml");
    for (const Sample& sample : samples) {
        if (sample.field == "pv") continue;
        EXPECT_EQ(
            decode_text(sample.log(), {"--profile", map, "--device", "17=boiler"}).back().value("level"),
            "555")
            << sample.framing;
    }
}

TEST(Framings, AFrameWithoutItsChecksumIsNotCalledChecked) {
    EXPECT_THAT(column(decode_text(samples.at(2).log()), "check"), Each("absent"));
}

TEST(ModbusAscii, AWrongLrcIsABadChecksum) {
    EXPECT_THAT(
        outline(decode_text(samples.front().log() + ":1103006B00037E\r\n:110306022B0000006456\r\n")).back(),
        "response bad_checksum");
}

TEST(ModbusAscii, IsFoundOnALiveLine) {
    const Pty pty;
    const Tap tap({"-i", pty.path(), "-b", "9600"});
    const std::string sent = samples.front().log();
    pty.send(as_bytes(sent));
    const Records records = tap.records(6);
    EXPECT_THAT(column(records, "framing"), Each("ascii"));
    EXPECT_EQ(joined_bytes(records), to_hex(as_bytes(sent)));
}

TEST(HartIp, ADirectPduGivesTheValuesOfItsCommands) {
    const Records records = decode_text(
        "TX 02 00 04 00 00 07 00 0D 00 00 00 01 00\nRX 02 01 04 00 00 07 00 13 00 00 00 01 06 00 39 41 CC 00 "
        "00\n");
    ASSERT_THAT(outline(records), ElementsAre("request", "response"));
    EXPECT_EQ(records.back().value("pv"), "25.5");
}

TEST(Framings, DamagedHartIsNotTakenForModbusWithoutChecksums) {
    Timeline line;
    for (int round = 0; round < 10; ++round) line.send(hex("FF FF 02 84 01 00 FF"), 800ms);
    EXPECT_THAT(column(decode(line), "protocol"), Each("hart"));
}

}  // namespace
}  // namespace bustap::test
