#include "tests/simulator/plant.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

void expect_the_same_from_its_pcap(const std::string& path, const Arguments& options = {}) {
    for (const char* const name : {"copy.pcap", "copy.pcapng"}) {
        const std::string copy = fresh_path(name);
        const Outcome first = bustap(Arguments{path, "-T", "json", "-w", copy} + options);
        ASSERT_THAT(first.out, HasSubstr("\"response\"")) << first.err;
        EXPECT_TRUE(bustap({copy, "-T", "json"}).out == first.out) << name;
    }
}

/// What must hold for both formats. The parameter is the file's ending.
class Recording : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Formats, Recording, testing::Values(".pcap", ".pcapng"),
                         [](const auto& test) { return test.param.substr(1); });

TEST(OwnPcap, GivesTheSameRecordsBackForEveryProtocolAndEveryDamage) {
    for (const char* const protocol : {"hart", "modbus", "profibus"}) {
        SCOPED_TRACE(protocol);
        const Timeline line = sim::polling(protocol, 1500, 3);
        expect_the_same_from_its_pcap(write_file(sim::DamagedStream(line, 0.1, 4).bytes));
        expect_the_same_from_its_pcap(write_file(line.log()), {"-b", "9600"});
        expect_the_same_from_its_pcap(write_file(line.log()));
    }
    expect_the_same_from_its_pcap(write_file(
        "(1772438400.000000) can0 60A#4018100100000000\n(1772438400.004000) can0 58A#4318100139000000\n"));
}

TEST(OwnPcap, RemembersWhatTheUserSaidADeviceIs) {
    expect_the_same_from_its_pcap(write_file(read_pv + pv_is_25), {"--device", "0=buerkert-8605"});
}

TEST(OwnPcap, HoldsEverythingWhateverTheFilterShows) {
    const std::string pcap = fresh_path("all.pcap");
    EXPECT_THAT(decode(read_pv + pv_is_25, {"-Y", "problem", "-w", pcap}), IsEmpty());
    EXPECT_EQ(decode_file(pcap).size(), 2);
}

// Users keep captures for years. These files are never made again: every release must read them as they are.
TEST(OwnPcap, OfFormat1IsAlwaysRead) {
    const Records hart = decode_file(source_path("tests/released/format-1-hart.pcap"));
    EXPECT_THAT(outline(hart), ElementsAre("request", "response", "noise", "request", "response bad_checksum",
                                           "request retry", "event no_response", "event gap", "event"));
    EXPECT_EQ(joined_bytes(hart),
              to_hex(read_pv + pv_is_25 + Bytes{0} + read_pv + damaged(pv_is_25) + read_pv));
    EXPECT_EQ(hart.at(1)["device"] + " " + hart.at(1).value("pv"), "buerkert-mfc 25.0");
    const Records modbus = decode_file(source_path("tests/released/format-1-modbus.pcap"));
    EXPECT_EQ(joined_bytes(modbus), to_hex(read_registers + registers_hold_25));
    EXPECT_EQ(modbus.at(0)["time"], "1772438400.1");
    EXPECT_NEAR(modbus.at(1).number("latency_ms"), 40 - 8 * 11 / 19.2, 0.001);
    EXPECT_THAT(outline(decode_file(source_path("tests/released/format-1-profibus.pcap"))),
                ElementsAre("request", "response", "unsolicited"));
}

TEST(OwnPcap, OfFormat2IsAlwaysRead) {
    const Records serial = decode_file(source_path("tests/released/format-2-serial.pcapng"));
    EXPECT_THAT(outline(serial),
                ElementsAre("request", "response", "noise", "request", "response bad_checksum",
                            "request retry", "event no_response", "event gap", "event"));
    EXPECT_EQ(joined_bytes(serial),
              to_hex(read_pv + pv_is_25 + Bytes{0} + read_pv + damaged(pv_is_25) + read_pv));
    EXPECT_EQ(serial.at(1)["device"] + " " + serial.at(1).value("pv"), "buerkert-mfc 25.0");

    const Records can = decode_file(source_path("tests/released/format-2-can.pcapng"));
    EXPECT_THAT(column(can, "channel"), ElementsAre("can0", "can1", "can0", "can1", "can1"));
    EXPECT_THAT(outline(can), ElementsAre("request", "request", "event gap", "response", "unsolicited"));
    EXPECT_EQ(can.at(3)["device"], "buerkert-mfc");

    const Records mixed = decode_file(source_path("tests/released/format-2-framings.pcapng"));
    EXPECT_THAT(column(mixed, "framing"), ElementsAre("tcp", "tcp", "ascii", "ascii", "ip", "ip"));
    EXPECT_THAT(column(mixed, "request"), ElementsAre("", "1", "", "3", "", "5"));
    EXPECT_EQ(mixed.at(1).value("holding_107") + " " + mixed.at(3).value("holding_107") + " " +
                  mixed.at(5).value("pv"),
              "555 555 25.5");
    EXPECT_EQ(mixed.at(1)["notes"], "the valve opens here");
}

TEST(OwnPcap, WarnsWhereFormat1WouldLoseSomethingOfCan) {
    const std::string log = write_file(
        "(1.000000) can0 605#4000100000000000\nDROPCOUNT: dropped 3 CAN frames on 'can0' socket\n(1.200000) "
        "can0 705#05\n");
    EXPECT_THAT(bustap({log, "-w", fresh_path("can.pcap")}).err, HasSubstr("cannot keep the gaps"));
    const std::string saved = fresh_path("can.pcapng");
    const Outcome outcome = bustap({log, "-p", "canopen", "-b", "250000", "-T", "json", "-w", saved});
    EXPECT_THAT(outcome.err, Not(HasSubstr("cannot keep")));
    EXPECT_EQ(bustap({saved, "-T", "json"}).out, outcome.out);
    EXPECT_THAT(tshark(saved, {"can.id"}), ElementsAre("1541", "1797"));
}

TEST(OwnPcap, OfALaterFormatAsksForALaterBustap) {
    std::string pcap = read_file(source_path("tests/released/format-1-modbus.pcap"));
    pcap.replace(pcap.find("\"bustap\":1"), 10, "\"bustap\":9");
    const Outcome outcome = bustap({write_file(pcap)});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("newer"));
}

TEST_P(Recording, EveryFileOpensAloneAndKnowsTheLineAndTheDevices) {
    const std::string ring = fresh_path("ring");
    decode(sim::example_plant(), {"-w", ring + GetParam(), "--rotate-time", "10s", "--keep", "3"});
    const auto files = files_starting_with(ring);
    ASSERT_EQ(files.size(), 3);
    EXPECT_THAT(files.back(), HasSubstr("_00008_"));
    const Object last = report(files.back());
    EXPECT_EQ(last["line"], "9600 8N1");
    EXPECT_THAT(column(last.list("devices"), "device"),
                testing::IsSupersetOf({"buerkert-mfc", "buerkert-8605", "abb-am54"}));
    EXPECT_THAT(last.json(), HasSubstr("FT-101"));
}

TEST_P(Recording, TheRotatedFilesTogetherAreTheCapture) {
    const std::string ring = fresh_path("ring");
    const Outcome whole = bustap({write_file(sim::example_plant().log()), "-T", "json", "-w",
                                  ring + GetParam(), "--rotate-size", "10k"});
    const auto files = files_starting_with(ring);
    EXPECT_GT(files.size(), 5);
    for (const std::string& file : files) EXPECT_LT(read_file(file).size(), 10'300);
    EXPECT_TRUE(bustap(files + Arguments{"-T", "json"}).out == whole.out);
}

TEST(Rotation, FilesInTheWrongOrderGetAWarning) {
    const std::string early = write_file(Timeline().exchange(read_pv, pv_is_25).log());
    const std::string late = write_file(Timeline().send(read_pv, 1min).log());
    EXPECT_THAT(bustap({late, early}).err, HasSubstr("oldest first"));
    EXPECT_THAT(bustap({early, late}).err, Not(HasSubstr("oldest first")));
}

TEST_P(Recording, ATriggerSavesOnlyTheTrafficAroundEachMatch) {
    Timeline line;
    for (int second = 0; second < 100; ++second) {
        const Bytes reply =
            hart_reply(0, 1, "0000 39" + to_hex(sim::float_bytes(static_cast<float>(second))));
        line.send(read_pv, 968ms).send(reply, 10ms);
    }
    const std::string pcap = fresh_path("events" + GetParam());
    decode(line, {"-w", pcap, "--trigger", "pv in {20, 70}", "--before", "2.5", "--after", "1.5"});
    const Records records = decode_file(pcap);
    ASSERT_EQ(records.size(), 17);
    EXPECT_EQ(records[8]["name"], "Left out");
    EXPECT_NEAR(report(pcap).list("devices").at(0).number("jitter_ms"), 0, 0.1)
        << "the cut is no pause of the bus";
    Words saved = column(records, "fields.pv.value");
    std::erase(saved, "");
    EXPECT_THAT(saved, ElementsAre("18.0", "19.0", "20.0", "21.0", "68.0", "69.0", "70.0", "71.0"));
}

TEST_P(Recording, ARecalledRequestIsNotLeftUnanswered) {
    Timeline line;
    line.exchange(sim::profibus("85 82 5D 3E 3E 11 21"), hex("E5"));
    for (int cycle = 0; cycle < 100; ++cycle)
        line.exchange(sim::profibus(cycle % 2 == 0 ? "05 02 7D 0001" : "05 02 5D 0001"),
                      sim::profibus("02 05 08 0002"));
    const std::string ring = fresh_path("ring");
    decode(line, {"-w", ring + GetParam(), "--rotate-size", "1k"});
    EXPECT_THAT(bustap(files_starting_with(ring) + Arguments{"-Y", "problem"}).out, IsEmpty());
    EXPECT_EQ(decode_file(files_starting_with(ring).back()).back().value("input_1"), "2");
}

}  // namespace
}  // namespace bustap::test
