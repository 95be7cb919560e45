// Fieldbus traffic in captures of a network.

#include <random>

#include "tests/support/packets.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

constexpr int raw_ip = 101;

/// A TCP connection, each of whose writes is one packet.
class Connection {
public:
    explicit Connection(std::uint16_t port = 502) : port_(port) {}

    Connection& ask(const Bytes& bytes) { return add(false, bytes); }
    Connection& answer(const Bytes& bytes) { return add(true, bytes); }
    std::string path() const { return write_pcap(raw_ip, packets); }

    std::vector<Bytes> packets;

private:
    Connection& add(bool is_from_server, const Bytes& bytes) {
        std::uint32_t& next = is_from_server ? servers_next_ : clients_next_;
        packets.push_back(tcp_packet(is_from_server, next, bytes, port_));
        next += static_cast<std::uint32_t>(bytes.size());
        return *this;
    }

    std::uint16_t port_;
    std::uint32_t clients_next_ = 0xFFFF'FFE0;  // it soon wraps around
    std::uint32_t servers_next_ = 1000;
};

/// Reads the register of the transaction's number, which holds 1000 more than that.
Bytes read_in(unsigned transaction) {
    return big_endian(transaction, 2) + hex("0000 0006 01 03") + big_endian(transaction, 2) + hex("0001");
}

Bytes value_in(unsigned transaction) {
    return big_endian(transaction, 2) + hex("0000 0005 01 03 02") + big_endian(1000 + transaction, 2);
}

/// In two parts, which may change places, and perhaps with an old packet behind them.
void send_unevenly(const Bytes& frame, bool is_reply, Connection& connection, std::mt19937& random) {
    std::vector<Bytes>& packets = connection.packets;
    const bool has_begun = packets.size() >= 6;
    const auto cut = frame.begin() + 1 + static_cast<std::ptrdiff_t>(random() % (frame.size() - 1));
    for (const Bytes& part : {Bytes(frame.begin(), cut), Bytes(cut, frame.end())})
        is_reply ? connection.answer(part) : connection.ask(part);
    if (has_begun && random() % 3 == 0) std::swap(packets.back(), packets[packets.size() - 2]);
    if (random() % 3 == 0) packets.push_back(packets[random() % packets.size()]);
}

TEST(Tcp, RepliesArePairedByTransactionAsTsharkPairsThem) {
    const std::string path = Connection()
                                 .ask(read_in(1) + read_in(2))
                                 .ask(read_in(3))
                                 .answer(value_in(3))
                                 .answer(value_in(1))
                                 .answer(value_in(2))
                                 .path();
    const Records records = decode_file(path);
    EXPECT_THAT(column(records, "request"), ElementsAre("", "", "", "3", "1", "2"));
    EXPECT_THAT(column(records, "problems"), Each(""));
    EXPECT_THAT(tshark(path, {"mbtcp.trans_id", "modbus.regval_uint16"}, {"-Y", "tcp.srcport == 502"}),
                ElementsAre("3 1003", "1 1001", "2 1002"));
    EXPECT_EQ(records.at(3).value("holding_3"), "1003");
}

TEST(Tcp, GivesTheSameFramesHoweverItIsSplitRepeatedAndReordered) {
    for (std::uint32_t seed = 1; seed <= 8; ++seed) {
        std::mt19937 random(seed);
        Connection connection(seed % 2 == 0 ? 502 : 8502);
        Bytes all;
        for (unsigned transaction = 1; transaction <= 40; ++transaction) {
            send_unevenly(read_in(transaction), false, connection, random);
            send_unevenly(value_in(transaction), true, connection, random);
            append(all, read_in(transaction) + value_in(transaction));
        }
        const Records records = decode_file(connection.path());
        EXPECT_EQ(joined_bytes(records), to_hex(all)) << "seed " << seed;
        EXPECT_THAT(outline(records), Each(testing::AnyOf("request", "response"))) << "seed " << seed;
    }
}

TEST(Tcp, APacketThatTheCaptureLacksIsAGapAndNoDevicesFault) {
    Connection connection;
    for (unsigned transaction = 1; transaction <= 6; ++transaction)
        connection.ask(read_in(transaction)).answer(value_in(transaction));
    connection.packets.erase(connection.packets.begin() + 5);
    EXPECT_THAT(outline(decode_file(connection.path())),
                AllOf(Contains("event gap"), Not(Contains("event no_response"))));
}

TEST(Tcp, CarriesRtuOnAnyPort) {
    Connection connection(8899);
    for (int round = 0; round < 3; ++round)
        connection.ask(read_registers).answer(hex("01 03 04 41")).answer(hex("C8 00 00 6F F1"));
    const Records records = decode_file(connection.path());
    EXPECT_THAT(column(records, "framing"), AllOf(testing::SizeIs(6), Each("rtu")));
    EXPECT_EQ(records.back().value("holding_0"), "16840");
}

TEST(Tcp, OtherTrafficIsCountedAndNotShown) {
    const Outcome outcome =
        bustap({Connection(443).ask(sim::random_bytes(900, 1)).answer(sim::random_bytes(1400, 2)).path()});
    EXPECT_THAT(outcome.out, IsEmpty());
    EXPECT_THAT(outcome.err, HasSubstr("skipped 2 packets"));
}

TEST(HartIp, MessagesThatOnlyKeepASessionAreCounted) {
    Connection connection(5094);
    connection.ask(hex("01 00 00 00 0001 000D 01 00007530")).answer(hex("01 01 00 00 0001 000D 01 00007530"));
    connection.ask(hex("01 00 03 00 0002 000D 02 80 01 00 83"))
        .answer(hex("01 01 03 00 0002 0014 06 80 01 07 00 00 39 41 C8 00 00 30"));
    EXPECT_THAT(column(decode_file(connection.path()), "fields.pv.value"), ElementsAre("", "25.0"));
    EXPECT_THAT(bustap({connection.path()}).err, HasSubstr("passed over 2 messages"));
}

}  // namespace
}  // namespace bustap::test
