// Other tools' pcaps, made by Wireshark's text2pcap and editcap.

#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// One packet every 40 ms. `options` say what to wrap around them.
std::string pcap_of(const std::vector<Bytes>& packets, const std::string& options, int first = 0) {
    std::string text;
    for (const Bytes& packet : packets) {
        text += fmt::format("10:00:00.{:03}\n0000", 40 * first++);
        for (const std::uint8_t byte : packet) text += fmt::format(" {:02x}", byte);
        text += '\n';
    }
    std::string path = fresh_path("other.pcapng");
    const Outcome outcome =
        shell(fmt::format("text2pcap -t '%H:%M:%S.%f' {} {} {}", options, write_file(text), path));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return path;
}

std::string merged(const std::string& first, const std::string& second) {
    std::string path = fresh_path("merged.pcap");
    EXPECT_EQ(run({"mergecap", "-F", "pcap", "-w", path, first, second}).status, 0);
    return path;
}

/// HART-IP has no preambles.
Bytes in_hart_ip(std::uint8_t type, const Bytes& frame) {
    return Bytes{1, type, 3, 0, 0, 1, 0, static_cast<std::uint8_t>(frame.size() + 6)} +
           Bytes(frame.begin() + 2, frame.end());
}

TEST(OtherPcap, ModbusUnderAUserLinkTypeIsFramedWhereverItsPacketsEnd) {
    for (const std::string type : {"147", "162"}) {
        const Records records =
            decode_file(pcap_of({read_registers, hex("01 03 04 41"), hex("C8 00 00 6F F1")}, "-l " + type));
        ASSERT_THAT(outline(records), ElementsAre("request", "response"));
        EXPECT_EQ(records[1]["latency_ms"], "40.0");
    }
}

TEST(OtherPcap, TheHeaderOfRtacSerialIsNoBytes) {
    const Records records = decode_file(pcap_of(
        {Bytes(8, 0) + hex("01000000") + read_registers, Bytes(8, 0) + hex("02000000") + registers_hold_25},
        "-l 250"));
    EXPECT_THAT(outline(records), ElementsAre("request", "response"));
}

TEST(OtherPcap, ProfibusHasALinkTypeThatWiresharkCannotWrite) {
    const auto packet = [](const Bytes& bytes) {
        return Bytes(8, 0) + Bytes{static_cast<std::uint8_t>(bytes.size()), 0, 0, 0,
                                   static_cast<std::uint8_t>(bytes.size()), 0, 0, 0} +
               bytes;
    };
    const Bytes file = hex("d4c3b2a1 02000400 00000000 00000000 ffff0000 01010000") +
                       packet(hex("10 0A 02 49 55 16")) + packet(hex("10 02 0A 00 0C 16"));
    EXPECT_THAT(column(decode_file(write_file(file)), "protocol"), ElementsAre("profibus", "profibus"));
}

TEST(OtherPcap, HartIpRepliesMayComeFromAnotherPort) {
    const Records records =
        decode_file(merged(pcap_of({in_hart_ip(0, read_pv)}, "-4 192.0.2.1,192.0.2.2 -u 50000,5094"),
                           pcap_of({in_hart_ip(1, pv_is_25)}, "-4 192.0.2.2,192.0.2.1 -u 5095,50000", 1)));
    ASSERT_THAT(outline(records), ElementsAre("request", "response"));
    EXPECT_EQ(records[1].value("pv"), "25.0");
}

TEST(OtherPcap, HartIpOverTcpIsPutTogetherFromItsSegments) {
    const Bytes stream = in_hart_ip(0, read_pv) + in_hart_ip(1, pv_is_25);
    const std::string pcap =
        pcap_of({Bytes(stream.begin(), stream.begin() + 5), Bytes(stream.begin() + 5, stream.end())},
                "-6 2001:db8::1,2001:db8::2 -T 50000,5094");
    EXPECT_THAT(outline(decode_file(merged(pcap, pcap))), ElementsAre("request", "response"))
        << "every segment comes twice";
}

TEST(OtherPcap, CanComesPlainOrCooked) {
    const Bytes heartbeat = hex("01000000 05");
    Bytes in_host_order = hex("0000070A");
    if (std::endian::native == std::endian::little) std::ranges::reverse(in_host_order);
    for (const auto& [packet, type] :
         {std::pair(hex("0000070A") + heartbeat, "227"),
          {hex("0001 0118 0000 0000000000000000 000c") + in_host_order + heartbeat, "113"}}) {
        const Records records = decode_file(pcap_of({packet}, std::string("-l ") + type));
        EXPECT_EQ(records.at(0)["fields.node_state.text"], "operational") << type;
        EXPECT_EQ(records.at(0)["can_id"], "1802");
    }
}

TEST(OtherPcap, CutOffGivesItsWholePacketsAndAWarning) {
    const std::string whole = read_file(pcap_of({read_registers, registers_hold_25}, "-l 147 -F pcap"));
    const Outcome outcome = bustap({write_file(whole.substr(0, whole.size() - 3)), "-T", "json"});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err, HasSubstr("cut off"));
    EXPECT_EQ(joined_bytes(parse_records(outcome.out)), to_hex(read_registers));
}

TEST(OtherPcap, MayBeGzippedAndPipedIn) {
    const Outcome outcome =
        shell("gzip < " + pcap_of({read_registers, registers_hold_25}, "-l 147") + " | $BUSTAP - -T json");
    EXPECT_THAT(outline(parse_records(outcome.out)), ElementsAre("request", "response"));
}

TEST(OtherPcap, AnUnknownLinkTypeIsRefused) {
    const Outcome outcome = bustap({pcap_of({read_registers}, "-l 105")});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("802.11"));
}

TEST(OtherPcap, DevicesBehindANetworkAreAskedAtTheSameTime) {
    const std::string asked = pcap_of({in_hart_ip(0, read_pv), in_hart_ip(0, hart_request(1, 1))},
                                      "-4 10.0.0.1,10.0.0.2 -u 40000,5094");
    const std::string answered =
        pcap_of({in_hart_ip(1, pv_is_25), in_hart_ip(1, hart_reply(1, 1, "0000 39 41C80000"))},
                "-4 10.0.0.2,10.0.0.1 -u 5094,40000", 2);
    const std::string ours = fresh_path("ours.pcap");
    const Records records = decode_file(merged(asked, answered), {"-w", ours});
    EXPECT_THAT(outline(records), ElementsAre("request", "request", "response", "response"));
    EXPECT_THAT(column(records, "request"), ElementsAre("", "", "1", "2"));
    EXPECT_EQ(column(decode_file(ours), "request"), column(records, "request"));
}

TEST(Pcapng, ItsCommentsAreNotesThatAreShownFilteredAndSaved) {
    const std::string commented = fresh_path("commented.pcapng");
    ASSERT_EQ(run({"editcap", "-a", "2:valve opened\x1b[31m",
                   pcap_of({read_registers, registers_hold_25}, "-l 147"), commented})
                  .status,
              0);
    const std::string saved = fresh_path("saved.pcapng");
    EXPECT_THAT(column(decode_file(commented, {"-w", saved}), "notes"),
                ElementsAre("", "valve opened\\x1b[31m"));
    EXPECT_THAT(bustap({commented}).out, HasSubstr("note: valve opened"));
    EXPECT_EQ(decode_file(commented, {"-Y", "notes contains valve"}).size(), 2);
    EXPECT_THAT(tshark(saved, {"frame.comment"}), ElementsAre(HasSubstr("valve opened")));
    EXPECT_THAT(bustap({commented, "-w", fresh_path("saved.pcap")}).err, HasSubstr("cannot keep notes"));
}

TEST(Pcapng, MayMixLinkTypes) {
    const std::string mixed = fresh_path("mixed.pcapng");
    ASSERT_EQ(
        run({"mergecap", "-w", mixed, pcap_of({read_registers, registers_hold_25}, "-l 147"),
             pcap_of({hex("00000705 01 000000 05")}, "-l 227", 2), pcap_of({hex("0102030405")}, "-l 105", 3)})
            .status,
        0);
    EXPECT_THAT(column(decode_file(mixed), "raw"),
                ElementsAre(to_hex(read_registers), to_hex(registers_hold_25), "05"));
    EXPECT_THAT(bustap({mixed}).err, HasSubstr("skipped 1 packet of a link type"));
}

TEST(Pcapng, ThatIsCutOffGivesAllThatIsWhole) {
    std::string bytes = read_file(pcap_of({read_registers, registers_hold_25}, "-l 147"));
    bytes.resize(bytes.size() - 9);
    EXPECT_EQ(joined_bytes(decode_file(write_file(bytes), {"-p", "modbus"})), to_hex(read_registers));
    EXPECT_THAT(bustap({write_file(bytes)}).err, HasSubstr("cut off or damaged after packet 1"));
}

}  // namespace
}  // namespace bustap::test
