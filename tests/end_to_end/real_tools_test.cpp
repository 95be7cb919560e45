// Real masters, slaves, servers and tracers, talking over ptys.

#include <arpa/inet.h>
#include <modbus.h>

#include <filesystem>
#include <thread>

#include "tests/support/pty.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// libmodbus as unit 7, in whose holding register N is 1000 + N.
class RealSlave {
public:
    explicit RealSlave(const std::string& port) : context_(modbus_new_rtu(port.c_str(), 19200, 'N', 8, 1)) {
        for (std::uint16_t n = 0; n < 200; ++n) mapping_->tab_registers[n] = 1000 + n;
        modbus_set_slave(context_, 7);
        modbus_set_indication_timeout(context_, 0, 20'000);
        if (!eventually([this] { return modbus_connect(context_) == 0; }))
            throw std::runtime_error("cannot open " + port);
        server_ = std::jthread([this](const std::stop_token& stop) {
            std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
            while (!stop.stop_requested()) {
                if (const int size = modbus_receive(context_, request.data()); size > 0)
                    modbus_reply(context_, request.data(), size, mapping_);
            }
        });
    }
    RealSlave(const RealSlave&) = delete;
    RealSlave& operator=(const RealSlave&) = delete;
    ~RealSlave() {
        server_ = {};
        modbus_close(context_);
        modbus_free(context_);
        modbus_mapping_free(mapping_);
    }

private:
    modbus_t* context_;
    modbus_mapping_t* mapping_ = modbus_mapping_new(16, 16, 200, 200);
    std::jthread server_;
};

/// mbpoll and libmodbus, joined by a socat that traces what it passes on.
class RealModbus : public testing::Test {
protected:
    void SetUp() override {
        ASSERT_TRUE(eventually([this] { return std::filesystem::exists(master_port); }));
    }

    /// `launcher` is a program that runs mbpoll.
    Outcome poll(const std::string& options, const std::string& values = "",
                 const std::string& launcher = "") const {
        return shell(fmt::format("{} mbpoll -m rtu -1 -0 -a 7 -P none -o 10 {} {} {}", launcher, options,
                                 master_port, values));
    }

    static void expect_the_poll(const Records& records) {
        ASSERT_THAT(outline(records), ElementsAre("request", "response"));
        EXPECT_EQ(records[1].value("holding_101"), "1101");
    }

    const std::string master_port = fresh_path("master");
    const std::string slave_port = fresh_path("slave");
    const Process socat{
        {"socat", "-x", "pty,raw,echo=0,link=" + master_port, "pty,raw,echo=0,link=" + slave_port}};
    const RealSlave slave{slave_port};
};

TEST_F(RealModbus, IsReadFromMbpollsLogAndFromSocats) {
    expect_the_poll(decode_text(poll("-v -r 100 -c 2").out));
    const Records records = decode_text(socat.err());
    expect_the_poll(records);
    EXPECT_NEAR(records.at(0).number("time"), to_seconds(std::chrono::system_clock::now().time_since_epoch()),
                600);
}

TEST_F(RealModbus, IsReadFromStraceWithAnyOfItsOptions) {
    for (const std::string options : {"", "-xx -ttt -T", "-f -tt -y -x", "-r -e trace=read,write"}) {
        SCOPED_TRACE(options);
        const std::string trace = fresh_path("strace");
        poll("-r 100 -c 2", "", fmt::format("strace {} -o {}", options, trace));
        expect_the_poll(decode_file(trace));
    }
}

TEST(RealModbusLine, IsTappedAndTsharkNumbersItsRegisters) {
    // One wire, on which each station hears the others.
    const std::array<Pty, 3> stations;
    const auto& [master, slave, tapped] = stations;
    const std::string pcap = fresh_path("plant.pcap");
    Tap tap({"-i", tapped.path(), "-b", "19200", "-w", pcap});
    const RealSlave server(slave.path());
    const std::jthread wire([&stations](const std::stop_token& stop) {
        for (std::size_t talker = 0; !stop.stop_requested(); talker = 1 - talker) {
            const Bytes bytes = stations.at(talker).received();
            stations[2].send(bytes);
            stations.at(1 - talker).send(bytes);
            std::this_thread::sleep_for(1ms);
        }
    });
    const std::string mbpoll = "mbpoll -m rtu -1 -0 -a 7 -P none -o 10 " + master.path();
    shell(fmt::format(
        "{0} -r 100 -c 2; {0} -r 5 42; {0} -r 6 43 44; {0} -t 0 -r 3 1; {0} -t 0 -r 2 -c 2; {0} -r 500",
        mbpoll));
    const Records records = tap.records(12);
    tap.stop();
    EXPECT_THAT(column(records, "request"),
                ElementsAre("", "1", "", "3", "", "5", "", "7", "", "9", "", "11"));
    EXPECT_EQ(records[1].value("holding_101") + " " + records[4].value("holding_7") + " " +
                  records[9].value("coil_3"),
              "1101 44 1");
    EXPECT_EQ(records[11]["problems"], "command_error");
    EXPECT_THAT(tshark(pcap, {"modbus.regnum16", "modbus.regval_uint16"}),
                testing::IsSupersetOf({"100,101 1100,1101", "6,7 43,44"}));
    EXPECT_THAT(tapped.received(), IsEmpty());
}

TEST(Jpnevulator, ItsOutputIsRead) {
    for (const std::string options : {"", "--ascii --byte-count --timing-print"}) {
        const Pty pty;
        shell("stty raw -echo -F " + pty.path());
        Process tool(
            {"sh", "-c", fmt::format("exec jpnevulator --read --count=21 --tty {} {}", pty.path(), options)});
        pty.send(read_pv + pv_is_25);
        EXPECT_EQ(joined_bytes(decode_text(tool.wait().out)), to_hex(read_pv + pv_is_25)) << options;
    }
}

/// A port on loopback that nothing uses.
std::uint16_t free_port() {
    const FileDescriptor socket(::socket(AF_INET, SOCK_STREAM, 0));
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* const general = reinterpret_cast<sockaddr*>(&address);
    if (::bind(socket.get(), general, size) != 0 || ::getsockname(socket.get(), general, &size) != 0)
        throw std::runtime_error("no free port");
    return ntohs(address.sin_port);
}

TEST(Ser2net, IsListenedToAndReconnectedToAndNothingReachesItsPort) {
    const Pty pty;
    const std::uint16_t port = free_port();
    const std::string settings = write_file(
        fmt::format(
            "connection: &bus\n  accepter: tcp,127.0.0.1,{}\n  connector: serialdev,{},9600n81,local\n", port,
            pty.path()),
        "ser2net.yaml");
    const Arguments serve{"ser2net", "-n", "-u", "-c", settings, "-P", fresh_path("pid")};
    const auto send_once_served = [&] {
        EXPECT_TRUE(eventually([&] { return pty.is_set_up(); }));
        std::this_thread::sleep_for(200ms);  // it empties the port just after it has set it up
        pty.send(read_pv + pv_is_25);
    };
    std::optional<Process> server(serve);
    ASSERT_TRUE(eventually([&] {
        return contains(read_file("/proc/net/tcp"), fmt::format("0100007F:{:04X} 00000000:0000 0A", port));
    }));
    const Tap tap({"-i", fmt::format("tcp://127.0.0.1:{}", port), "-p", "hart"});
    send_once_served();
    tap.records(2);
    server.reset();
    tap.records(3);
    shell("stty echo -F " + pty.path());
    server.emplace(serve);
    tap.records(4);
    send_once_served();
    EXPECT_THAT(outline(tap.records(6)),
                ElementsAre("request", "response", "event gap", "event", "request", "response"));
    EXPECT_THAT(pty.received(), IsEmpty());
}

}  // namespace
}  // namespace bustap::test
