// USB captures of serial adapters. The requests are those that the chips' manuals and Linux's drivers give.

#include "tests/support/packets.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// One device, at address 5 of bus 1.
class UsbCapture {
public:
    static constexpr int usbpcap = 249;
    static constexpr int usbmon = 220;
    static constexpr int short_usbmon = 189;

    explicit UsbCapture(int link_type = usbpcap) : link_type_(link_type) {}

    /// Vendor and product, as on the wire.
    UsbCapture& plug_in(const std::string& identity) {
        return describe(1, hex("12 01 0002 000000 40" + identity + "0001 010203 01"));
    }

    /// `interfaces` are the descriptors of the interfaces and their endpoints.
    UsbCapture& configure(const Bytes& interfaces) {
        return describe(
            2, hex("09 02") + little_endian(9 + interfaces.size(), 2) + hex("02 01 00 80 32") + interfaces);
    }

    UsbCapture& ask(const std::string& setup, const std::string& data = "") {
        return add(control, 0, hex(data), hex(setup));
    }
    UsbCapture& send(const Bytes& bytes, std::uint8_t endpoint = 0x02) { return add(bulk, endpoint, bytes); }
    UsbCapture& receive(const Bytes& bytes, std::uint8_t endpoint = 0x81) {
        return add(bulk, endpoint, bytes);
    }
    UsbCapture& notify(const Bytes& bytes) { return add(interrupt, 0x83, bytes); }

    /// `status` opens each packet that is received.
    UsbCapture& poll(const Bytes& status = {}) {
        for (int round = 0; round < 3; ++round)
            send(read_registers).receive(status + hex("01 03 04")).receive(status + hex("41 C8 00 00 6F F1"));
        return *this;
    }

    std::string path() const { return write_pcap(link_type_, packets_); }

private:
    static constexpr std::uint8_t interrupt = 1;
    static constexpr std::uint8_t control = 2;
    static constexpr std::uint8_t bulk = 3;

    UsbCapture& describe(std::uint8_t kind, const Bytes& descriptor) {
        add(control, 0x80, {}, Bytes{0x80, 6, 0, kind, 0, 0} + little_endian(descriptor.size(), 2));
        return add(control, 0x80, descriptor);
    }

    UsbCapture& add(std::uint8_t type, std::uint8_t endpoint, const Bytes& data, const Bytes& setup = {}) {
        const bool completes = endpoint >= 0x80 && setup.empty();
        if (link_type_ == usbpcap) {
            const Bytes stage = type == control ? little_endian(completes ? 3 : 0, 1) : Bytes();
            packets_.push_back(little_endian(27 + stage.size(), 2) + Bytes(14) +
                               little_endian(completes ? 1 : 0, 1) + Bytes{1, 0, 5, 0, endpoint, type} +
                               little_endian(setup.size() + data.size(), 4) + stage + setup + data);
        } else {
            const Bytes size = little_endian(data.size(), 4);
            packets_.push_back(Bytes(8) + hex(completes ? "43" : "53") + Bytes{type, endpoint, 5, 1, 0} +
                               hex(setup.empty() ? "2D00" : "0000") + Bytes(16) + size + size +
                               (setup.empty() ? Bytes(8) : setup) + Bytes(link_type_ == usbmon ? 16 : 0) +
                               data);
        }
        return *this;
    }

    int link_type_;
    std::vector<Bytes> packets_;
};

const Bytes ftdi_idle = hex("01 60");

void expect_three_polls(const std::string& path, const std::string& line) {
    EXPECT_THAT(column(decode_file(path), "fields.holding_0.value"),
                ElementsAre("", "16840", "", "16840", "", "16840"));
    EXPECT_EQ(report(path)["line"], line);
}

TEST(UsbCapture, GivesTheBytesAndTheLineSettingsOfEachChip) {
    struct Chip {
        std::string identity;
        std::vector<std::pair<std::string, std::string>> requests;
        std::string line;
        Bytes status;
    };
    const std::vector<Chip> chips{
        {"0304 0160", {{"40 03 9C80 0000 0000", ""}, {"40 04 0802 0000 0000", ""}}, "19200 8E1", ftdi_idle},
        {"0304 1460", {{"40 04 0810 0100 0000", ""}, {"40 03 E204 0102 0000", ""}}, "9600 8N2", ftdi_idle},
        {"861A 2375", {{"40 9A 1213 82B2 0000", ""}, {"40 9A 1825 CB00 0000", ""}}, "9600 8O1", {}},
        {"861A 2375", {{"40 A1 9CC3 8AD9 0000", ""}}, "19200 8N1", {}},
        {"C410 60EA", {{"41 03 2008 0000 0000", ""}, {"41 1E 0000 0000 0400", "00960000"}}, "38400 8E1", {}},
        {"7B06 0323", {{"21 20 0000 0000 0700", "00C20100 02 00 08"}}, "115200 8N2", {}},
    };
    for (const Chip& chip : chips) {
        for (const int link_type : {UsbCapture::usbpcap, UsbCapture::usbmon, UsbCapture::short_usbmon}) {
            SCOPED_TRACE(fmt::format("{} under {}", chip.line, link_type));
            UsbCapture capture(link_type);
            // The last of them begins after the adapter was plugged in.
            if (link_type != UsbCapture::short_usbmon) capture.plug_in(chip.identity);
            for (const auto& [setup, data] : chip.requests) capture.ask(setup, data);
            expect_three_polls(capture.poll(chip.status).path(), chip.line);
        }
    }
}

TEST(UsbCapture, MayBeginAfterThePortWasOpened) {
    expect_three_polls(UsbCapture().poll().path(), "");
    expect_three_polls(UsbCapture().receive(ftdi_idle).poll(ftdi_idle).path(), "");
}

TEST(UsbCapture, LosesTheStatusBytesOfEveryPacketOfAnFtdi) {
    const Bytes reply = sim::modbus(hex("01 03 50") + Bytes(80, 7));
    const Bytes first(reply.begin(), reply.begin() + 62);
    const Bytes rest(reply.begin() + 62, reply.end());
    const Bytes request = sim::modbus("01 03 0000 0028");
    EXPECT_EQ(joined_bytes(decode_file(UsbCapture()
                                           .plug_in("0304 0160")
                                           .send(request)
                                           .receive(ftdi_idle + first + ftdi_idle + rest)
                                           .path())),
              to_hex(request + reply));
}

TEST(UsbCapture, KeepsTheErrorFlags) {
    const auto last_of = [](const UsbCapture& capture) {
        return outline(decode_file(capture.path())).back();
    };
    const auto polled = [](const std::string& identity, const Bytes& status = {}) {
        return UsbCapture().plug_in(identity).poll(status).send(read_registers);
    };
    EXPECT_EQ(last_of(polled("0304 0160", ftdi_idle).receive(hex("01 64") + registers_hold_25)),
              "response line_error");
    EXPECT_THAT(
        outline(decode_file(polled("0304 0160", ftdi_idle).receive(hex("01 62") + registers_hold_25).path())),
        Contains("event gap"));
    EXPECT_EQ(
        last_of(polled("7B06 0323").notify(hex("A1 20 0000 0000 0200 2000")).receive(registers_hold_25)),
        "response line_error");
    EXPECT_EQ(last_of(polled("C410 60EA")
                          .ask("41 15 4100 0000 0000")
                          .receive(hex("01 03 04 41 00 41 01 04 C8 00 00 6F F1"))),
              "response line_error");
}

TEST(UsbCapture, GivesEachPortOfAnAdapterAChannel) {
    UsbCapture capture;
    capture.plug_in("0304 1060").poll(ftdi_idle).send(read_pv, 0x04).receive(ftdi_idle + pv_is_25, 0x83);
    const Records records = decode_file(capture.path());
    ASSERT_EQ(records.size(), 8);
    EXPECT_EQ(records.front()["channel"] + " " + records.front()["protocol"], "usb1.5 modbus");
    EXPECT_EQ(records.back()["channel"] + " " + records.back()["protocol"], "usb1.5:2 hart");
}

TEST(UsbCapture, FindsCdcAcmByItsClassAndLeavesADiskAlone) {
    const Bytes modem =
        hex("09 04 00 00 01 02 02 01 00  07 05 83 03 0800 FF  09 04 01 00 02 0A 00 00 00  07 05 02 02 4000 "
            "00  07 05 81 02 4000 00");
    const Bytes disk = hex("09 04 02 00 02 08 06 50 00  07 05 04 02 4000 00  07 05 85 02 4000 00");
    UsbCapture capture;
    capture.plug_in("4123 4300").configure(modem + disk).ask("21 20 0000 0000 0700", "80250000 00 00 08");
    expect_three_polls(capture.send(read_pv + pv_is_25, 0x04).poll().path(), "9600 8N1");
}

TEST(UsbCapture, PassesOverAnUnknownDeviceUnlessItIsNamed) {
    const std::string path =
        UsbCapture().send(sim::random_bytes(60, 1)).receive(sim::random_bytes(60, 2)).path();
    EXPECT_THAT(decode_file(path), IsEmpty());
    EXPECT_THAT(bustap({path}).err, HasSubstr("--channel usb1.5"));
    EXPECT_EQ(joined_bytes(decode_file(path, {"--channel", "usb1.5"})).size(), 240);
}

}  // namespace
}  // namespace bustap::test
