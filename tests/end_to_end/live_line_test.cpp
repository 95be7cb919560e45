#include <sys/resource.h>

#include <filesystem>
#include <thread>

#include "tests/simulator/uart.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

TEST(LiveLine, AMasterAndItsSlavesAreHeardAndNotOneByteComesBack) {
    const Pty pty;
    const std::string pcap = fresh_path("plant.pcap");
    Tap tap({"-i", pty.path(), "-b", "9600", "-w", pcap});
    // Every byte value, and with them all that a terminal would echo or act on.
    Bytes sent;
    for (int byte = 0; byte < 256; ++byte) sent.push_back(static_cast<std::uint8_t>(byte));
    sent = sent + sim::polling("hart", 200, 1).bytes();
    for (std::size_t at = 0; at < sent.size(); at += 5) pty.send(slice(sent, at, 5));
    tap.records(201);
    const Outcome outcome = tap.stop();
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(joined_bytes(parse_records(outcome.out)), to_hex(sent));
    EXPECT_EQ(std::ranges::count(column(parse_records(outcome.out), "check"), "ok") / 2, 100);
    EXPECT_THAT(pty.received(), IsEmpty());
    EXPECT_TRUE(bustap({pcap, "-T", "json"}).out == outcome.out);
}

/// The system calls with which bustap opens and sets up a port, one a line.
Words calls_on(const Pty& pty, const std::string& options) {
    const std::string log = fresh_path("strace");
    shell(fmt::format(
        "ASAN_OPTIONS=detect_leaks=0 strace -f -y -o {} $BUSTAP -i {} -b 187500,8E1 --duration 1ms {}", log,
        pty.path(), options));
    const std::string calls = read_file(log);
    Words lines;
    for (const std::string_view line : split(calls, "\n")) {
        if (contains(line, "<" + pty.path() + ">")) lines.emplace_back(line);
    }
    return lines;
}

TEST(LiveLine, IsOpenedForReadingOnlyAndLosesItsEchoAndThenItsRtsBeforeAnythingSlow) {
    const Pty pty;
    const Words calls = calls_on(pty, "");
    ASSERT_GE(calls.size(), 6);
    EXPECT_THAT(
        Words(calls.begin(), calls.begin() + 6),
        ElementsAre(HasSubstr("O_RDONLY|O_NOCTTY"), HasSubstr("TCGETS2"), HasSubstr("flock("),
                    AllOf(HasSubstr("TCSETS2"), HasSubstr("c_lflag=,"), Not(HasSubstr("BOTHER"))),
                    HasSubstr("TIOCMBIC, [TIOCM_RTS]"), AllOf(HasSubstr("TCSETS2"), HasSubstr("BOTHER"))));
    EXPECT_THAT(calls, Each(AllOf(Not(HasSubstr("write(")), Not(HasSubstr("TIOCMBIS")))));
    EXPECT_THAT(calls_on(pty, "--rts"),
                AllOf(Contains(HasSubstr("TIOCMBIS, [TIOCM_RTS]")), Each(Not(HasSubstr("TIOCMBIC")))));
}

std::string settings_of(const Pty& pty) {
    return run({"stty", "-a", "-F", pty.path()}).out;
}

TEST(LiveLine, GetsItsSettingsBackOnEveryExitExceptForTheEcho) {
    const Pty pty;
    ASSERT_EQ(run({"stty", "-F", pty.path(), "4800", "hupcl", "ixoff", "-echo"}).status, 0);
    const std::string without_echo = settings_of(pty);
    for (const int signal_number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1}) {
        run({"stty", "-F", pty.path(), "echo"});
        Tap tap({"-i", pty.path(), "-b", "19200"});
        EXPECT_EQ(pty.bit_rate(), 19'200);
        tap.stop(signal_number);
        EXPECT_EQ(settings_of(pty), without_echo) << signal_number;
    }
    EXPECT_EQ(bustap({"-i", pty.path(), "-w", "/no/such/folder/plant.pcap"}).status, 1);
    EXPECT_EQ(settings_of(pty), without_echo);
    EXPECT_EQ(bustap({"-i", pty.path(), "-i", "/dev/null"}).status, 1);
    EXPECT_EQ(settings_of(pty), without_echo);
}

TEST(LiveLine, ThatListensWithRtsHighIsNotHungUpAtTheEnd) {
    const Pty pty;
    run({"stty", "-F", pty.path(), "hupcl"});
    ASSERT_THAT(settings_of(pty), HasSubstr(" hupcl"));
    bustap({"-i", pty.path(), "--rts", "--duration", "1ms"});
    EXPECT_THAT(settings_of(pty), HasSubstr("-hupcl"));
}

/// Another program that has the port open at 4800 bit/s.
struct Holder : Process {
    explicit Holder(const Pty& pty)
        : Process({"sh", "-c",
                   fmt::format("exec 3<{0}; stty -F {0} 4800 raw -echo; exec sleep 600", pty.path())}) {
        EXPECT_TRUE(
            eventually([&] { return contains(read_file(fmt::format("/proc/{}/comm", id())), "sleep"); }));
    }
};

TEST(LiveLine, ThatAnotherProgramHoldsIsRefusedUntouchedUnlessItIsTaken) {
    const Pty pty;
    const Holder holder(pty);
    const std::string its_settings = settings_of(pty);
    const Outcome refusal = bustap({"-i", pty.path(), "--duration", "1ms"});
    EXPECT_EQ(refusal.status, 1);
    EXPECT_THAT(refusal.err, AllOf(HasSubstr(fmt::format("sleep (process {})", holder.id())),
                                   HasSubstr("second adapter"), HasSubstr("--take-port")));
    EXPECT_EQ(settings_of(pty), its_settings);

    const std::string pcap = fresh_path("taken.pcap");
    const Outcome taken = bustap({"-i", pty.path(), "--duration", "1ms", "--take-port", "-w", pcap});
    EXPECT_EQ(taken.status, 0);
    EXPECT_THAT(taken.err, HasSubstr("warning: " + pty.path() + " is also open in sleep"));
    EXPECT_THAT(alarms(report(pcap)), ElementsAre("tap_not_passive"));
    EXPECT_EQ(settings_of(pty), its_settings);
}

TEST(LiveLine, SilenceEndsACutOffFrameAndAnOpenRequest) {
    const Pty pty;
    const Tap tap({"-i", pty.path(), "-b", "9600", "-p", "hart"});
    pty.send(read_pv);
    pty.send(slice(pv_is_25, 0, 9));
    tap.records(2);
    pty.send(hart_request(7, 1));
    EXPECT_THAT(outline(tap.records(4)),
                ElementsAre("request", "response truncated", "request", "event no_response"));
}

TEST(LiveLine, EachSignalClosesThePcapWholeWithTheBytesThatWereWaiting) {
    for (const int signal_number : {SIGINT, SIGTERM, SIGHUP}) {
        const Pty pty;
        const std::string pcap = fresh_path("plant.pcap");
        Tap tap({"-i", pty.path(), "-b", "9600", "-p", "hart", "-w", pcap});
        const Bytes sent = read_pv + pv_is_25 + hex("FF FF 02 80");
        pty.send(sent);
        tap.records(2);
        EXPECT_EQ(tap.stop(signal_number).status, 0);
        EXPECT_EQ(joined_bytes(decode_file(pcap)), to_hex(sent)) << signal_number;
    }
}

TEST(LiveLine, AfterSigkillTheFileHoldsAllThatWasShown) {
    for (const char* const name : {"plant.pcap", "plant.pcapng"}) {
        const Pty pty;
        const std::string pcap = fresh_path(name);
        Tap tap({"-i", pty.path(), "-b", "9600", "-w", pcap});
        pty.send(sim::polling("modbus", 100, 1).bytes());
        tap.records(100);
        tap.stop(SIGKILL);
        EXPECT_EQ(decode_file(pcap).size(), 100);
        EXPECT_EQ(tshark(pcap, {"mbrtu.unit_id"}).size(), 100);
    }
}

TEST(LiveLine, AFullDiskIsReportedAtOnceAndSpoilsNothing) {
    const Pty pty;
    const std::string pcap = fresh_path("plant.pcap");
    Process tap({program_path(), "-i", pty.path(), "-b", "9600", "-p", "hart", "-w", pcap, "-T", "none"});
    ASSERT_TRUE(eventually([&] { return contains(tap.err(), "listening"); }));
    const rlimit room{1000, 1000};
    ASSERT_EQ(::prlimit(tap.id(), RLIMIT_FSIZE, &room, nullptr), 0);
    pty.send(read_pv + pv_is_25);
    ASSERT_TRUE(eventually([&] { return contains(read_file(pcap), as_text(pv_is_25)); }));
    pty.send(sim::polling("hart", 40, 1).bytes());
    const Outcome outcome = tap.wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("cannot write " + pcap));
    const Outcome reading = bustap({pcap});
    EXPECT_THAT(reading.out, HasSubstr("25.0 %"));
    EXPECT_THAT(reading.err, Not(HasSubstr("cut off")));
    EXPECT_THAT(bustap({pcap, "-w", "/dev/full"}).err, HasSubstr("No space left"));
}

TEST(LiveLine, UnpluggingIsAnEventAndTheCaptureGoesOnAfterIt) {
    Pty first;
    const Pty second;
    const std::string port = fresh_path("port");
    std::filesystem::create_symlink(first.path(), port);
    const Tap tap({"-i", port, "-b", "19200", "-p", "hart"});
    first.send(read_pv + pv_is_25);
    tap.records(2);
    std::filesystem::remove(port);
    first.unplug();
    tap.records(3);
    std::filesystem::create_symlink(second.path(), port);
    tap.records(4);
    second.send(read_pv + pv_is_25);
    EXPECT_THAT(column(tap.records(6), "name"),
                ElementsAre(HasSubstr("Read"), HasSubstr("Read"), "Port lost", "Port back", HasSubstr("Read"),
                            HasSubstr("Read")));
    EXPECT_EQ(second.bit_rate(), 19'200);
}

TEST(LiveLine, ThatComesBackInAnotherProgramsHandsIsLeftToIt) {
    Pty first;
    const Pty second;
    const std::string port = fresh_path("port");
    std::filesystem::create_symlink(first.path(), port);
    const Tap tap({"-i", port, "-b", "19200", "-p", "hart"});
    Holder holder(second);
    std::filesystem::remove(port);
    std::filesystem::create_symlink(second.path(), port);
    first.unplug();
    ASSERT_TRUE(eventually([&] { return contains(tap.messages(), "still waiting"); }));
    EXPECT_THAT(tap.messages(), HasSubstr("is busy: sleep"));
    EXPECT_EQ(second.bit_rate(), 4800);
    holder.stop(SIGKILL);
    EXPECT_THAT(column(tap.records(2), "name"), ElementsAre("Port lost", "Port back"));
}

TEST(LiveLine, WithNoReconnectEndsWhereThePortIsLostAndKeepsAllBefore) {
    Pty pty;
    const std::string pcap = fresh_path("plant.pcap");
    Tap tap({"-i", pty.path(), "-b", "9600", "-p", "hart", "--no-reconnect", "-w", pcap});
    pty.send(read_pv + pv_is_25);
    tap.records(2);
    pty.unplug();
    const Outcome outcome = tap.wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("is gone, and --no-reconnect"));
    EXPECT_THAT(outline(decode_file(pcap)), ElementsAre("request", "response", "event gap"));
}

TEST(LiveLine, TwoPortsAreFramedApartAndMergedByTime) {
    const Pty master;
    const Pty slave;
    const Tap tap({"-i", master.path(), "-i", slave.path(), "-b", "9600", "-p", "modbus"});
    const Bytes write = sim::modbus("01 06 0003 01F4");
    master.send(write);
    tap.records(1);
    slave.send(write);
    tap.records(2);
    master.send(read_registers);
    tap.records(3);
    slave.send(registers_hold_25);
    const Records records = tap.records(4);
    EXPECT_THAT(column(records, "request"), ElementsAre("", "1", "", "3"));
    EXPECT_THAT(master.received() + slave.received(), IsEmpty());
}

TEST(LiveLine, ThatStaysSilentIsAFindingButAnEmptyFileIsNot) {
    const Pty pty;
    EXPECT_THAT(alarms(Object(bustap({"-i", pty.path(), "--duration", "200ms", "-T", "report-json"}).out)),
                ElementsAre("silent_line"));
    EXPECT_THAT(alarms(report(write_file(""))), IsEmpty());
}

TEST(LiveLine, WhoseDriverCannotTellTheParityDoesNotAnnounceOne) {
    const Pty pty;
    const std::string pcap = fresh_path("plant.pcap");
    Tap tap({"-i", pty.path(), "-w", pcap});
    pty.send(sim::polling("modbus", 20, 1).bytes());
    tap.records(20);
    EXPECT_THAT(tap.stop().err, Not(HasSubstr("8N1")));
    EXPECT_EQ(report(pcap)["line"] + " " + report(pcap)["parity_unknown"], "9600 true");
    EXPECT_THAT(bustap({pcap, "-T", "report"}).out, AllOf(HasSubstr("unknown"), Not(HasSubstr("8N1"))));
}

struct UnknownLine {
    const char* protocol;
    LineSettings settings;
};

// NOLINTNEXTLINE(readability-identifier-naming): GoogleTest's name
void PrintTo(const UnknownLine& line, std::ostream* out) {
    *out << line.protocol << "_at_" << line.settings.bit_rate;
}

class AutoBitRate : public testing::TestWithParam<UnknownLine> {};

TEST_P(AutoBitRate, IsFoundByListening) {
    const auto& [protocol, settings] = GetParam();
    const Pty pty;
    Tap tap({"-i", pty.path()});
    const Timeline line = sim::polling(protocol, 1000, 1);
    std::size_t next = 0;
    ASSERT_TRUE(eventually(
        [&, sender = settings] {
            // A pty forgets its parity, so the far end listens without.
            for (int frames = 0; frames < 8; ++frames)
                pty.send(
                    sim::heard(line.bursts()[next++ % 1000].bytes, sender, {.bit_rate = pty.bit_rate()}));
            return contains(tap.messages(), "frames check out");
        },
        90s))
        << tap.messages();
    EXPECT_THAT(tap.messages(),
                AllOf(HasSubstr(fmt::format("check out at {} bit/s, parity unknown", settings.bit_rate)),
                      HasSubstr("trying")));
    pty.send(line.bytes());
    EXPECT_EQ(pty.bit_rate(), settings.bit_rate);
    EXPECT_THAT(tap.stop().out, HasSubstr(fmt::format("\"kind\":\"frame\",\"protocol\":\"{}\"", protocol)));
    EXPECT_THAT(pty.received(), IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(All, AutoBitRate,
                         testing::Values(UnknownLine{"hart", {1200, 8, Parity::odd}},
                                         UnknownLine{"hart", {38'400}},
                                         UnknownLine{"modbus", {19'200, 8, Parity::even}},
                                         UnknownLine{"modbus", {115'200}},
                                         UnknownLine{"profibus", {187'500, 8, Parity::even}}));

}  // namespace
}  // namespace bustap::test
