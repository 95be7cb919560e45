// libmodbus at both ends of a TCP connection on loopback.

#include <arpa/inet.h>
#include <modbus.h>

#include <thread>

#include "tests/support/packets.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// Serves one connection. In its holding register N is 1000 + N.
class RealServer {
public:
    RealServer() : listener_(modbus_tcp_listen(context_, 1)) {
        for (std::uint16_t n = 0; n < 200; ++n) mapping_->tab_registers[n] = 1000 + n;
        server_ = std::jthread([this] {
            std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
            if (modbus_tcp_accept(context_, &listener_) < 0) return;
            for (int size = 0; (size = modbus_receive(context_, request.data())) > 0;)
                modbus_reply(context_, request.data(), size, mapping_);
        });
    }
    RealServer(const RealServer&) = delete;
    RealServer& operator=(const RealServer&) = delete;
    ~RealServer() {
        ::shutdown(listener_, SHUT_RDWR);
        server_ = {};
        ::close(listener_);
        modbus_close(context_);
        modbus_free(context_);
        modbus_mapping_free(mapping_);
    }

    int port() const {
        sockaddr_in address{};
        socklen_t size = sizeof address;
        ::getsockname(listener_, static_cast<sockaddr*>(static_cast<void*>(&address)), &size);
        return ntohs(address.sin_port);
    }

private:
    modbus_t* context_ = modbus_new_tcp("127.0.0.1", 0);
    modbus_mapping_t* mapping_ = modbus_mapping_new(16, 16, 200, 200);
    int listener_;
    std::jthread server_;
};

/// Capturing needs privileges, so the packets are made of what mbpoll says that it sent and received.
std::string capture_of(const std::string& log) {
    std::vector<Bytes> packets;
    std::array<std::uint32_t, 2> next{1, 1};
    for (const std::string_view line : split(log, "\n")) {
        const bool is_reply = line.starts_with('<');
        const auto bytes = parse_hex(join(split(line, "[]<>"), ""));
        if (!bytes || (!is_reply && !line.starts_with('['))) continue;
        packets.push_back(tcp_packet(is_reply, next.at(is_reply ? 1 : 0), *bytes));
        next.at(is_reply ? 1 : 0) += static_cast<std::uint32_t>(bytes->size());
    }
    return write_pcap(101, packets);
}

TEST(RealModbusTcp, GivesTheValuesThatTsharkGives) {
    const RealServer server;
    const Outcome polled =
        shell(fmt::format("mbpoll -m tcp -p {} -v -1 -0 -a 1,2,3 -r 100 -c 2 127.0.0.1", server.port()));
    ASSERT_EQ(polled.status, 0) << polled.err;
    const std::string capture = capture_of(polled.out);
    const std::string saved = fresh_path("saved.pcapng");
    for (const Records& records : {decode_text(polled.out), decode_file(capture, {"-w", saved})}) {
        Words ours;
        for (const Object& record : records) {
            if (record["dir"] == "response")
                ours.push_back(fmt::format("{} {},{}", record["address"], record.value("holding_100"),
                                           record.value("holding_101")));
        }
        EXPECT_THAT(ours, ElementsAre("1 1100,1101", "2 1100,1101", "3 1100,1101"));
        for (const std::string& path : {capture, saved})
            EXPECT_EQ(tshark(path, {"mbtcp.unit_id", "modbus.regval_uint16"}, {"-Y", "modbus.regval_uint16"}),
                      ours);
    }
}

}  // namespace
}  // namespace bustap::test
