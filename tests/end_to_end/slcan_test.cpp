// The adapters' answers are those of Lawicel's CAN232 manual, and of the CANable firmwares' source.

#include "tests/support/pty.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// The answer to each command that it knows, and to all others.
struct Firmware {
    std::map<std::string, std::string> answers;
    std::string refusal;
    std::uint32_t host_rate = 0;  ///< 0: any
};

const Firmware can232{{{"V", "V1324\r"}, {"S4", "\r"}, {"X1", "\r"}, {"L", "\r"}, {"O", "\r"}}, "\a"};
const Firmware stock_canable{{{"V", "9fddea4 github.com/normaldotcom/canable-fw.git\r"}}, ""};

/// Plays an adapter until bustap says its first word.
class PlayedAdapter {
public:
    explicit PlayedAdapter(const Firmware& firmware, const Arguments& options = {},
                           const std::string& suffix = "")
        : tap(Arguments{program_path(), "-i", "slcan:" + pty.path() + suffix, "-b", "125000", "-p",
                        "canopen"} +
              options) {
        eventually([&] {
            const bool has_spoken = !tap.err().empty();
            for (const std::uint8_t letter : pty.received()) take(static_cast<char>(letter), firmware);
            return has_spoken;
        });
    }

    const Pty pty;
    Process tap;
    Words commands;

private:
    void take(char letter, const Firmware& firmware) {
        if (firmware.host_rate != 0 && firmware.host_rate != pty.bit_rate()) return pty.send(hex("F8"));
        if (letter != '\r') return pending_.push_back(letter);
        pty.send(
            as_bytes(firmware.answers.contains(pending_) ? firmware.answers.at(pending_) : firmware.refusal));
        commands.push_back(std::exchange(pending_, ""));
    }

    std::string pending_;
};

TEST(SlcanAdapter, WithLawicelsFirmwareIsOpenedWithLAndGetsNoFrame) {
    PlayedAdapter adapter(can232, {"-T", "json"});
    EXPECT_THAT(adapter.commands, ElementsAre("C", "V", "S4", "X1", "L"));
    adapter.pty.send(as_bytes("t60A84018100100000000\rt58A84318100139000000\r"));
    ASSERT_TRUE(eventually([&] { return parse_records(adapter.tap.out()).size() == 2; }));
    EXPECT_THAT(outline(parse_records(adapter.tap.stop(SIGINT).out)), ElementsAre("request", "response"));
    EXPECT_EQ(as_text(adapter.pty.received()), "C\r");
}

TEST(SlcanAdapter, ThatKnowsNoX1ListensAllTheSame) {
    Firmware canusb = can232;
    canusb.answers.erase("X1");
    const PlayedAdapter adapter(canusb);
    EXPECT_THAT(adapter.tap.err(), HasSubstr("listening on"));
}

TEST(SlcanAdapter, IsFoundAtAnotherHostRateOrIsToldIt) {
    Firmware slow = can232;
    slow.host_rate = 57'600;
    PlayedAdapter found(slow);
    EXPECT_THAT(found.commands, ElementsAre("", "C", "V", "S4", "X1", "L"));
    EXPECT_THAT(found.tap.stop(SIGINT).err, HasSubstr("about 261 frames a second"));
    slow.host_rate = 2400;
    EXPECT_THAT(PlayedAdapter(slow, {}, "@2400").commands, ElementsAre("C", "V", "S4", "X1", "L"));
}

TEST(SlcanAdapter, WithCanablesStockFirmwareIsRefusedAndLeftClosed) {
    PlayedAdapter adapter(stock_canable);
    const Outcome outcome = adapter.tap.wait();
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("acknowledges frames"), HasSubstr("CANable 2.5"),
                                   HasSubstr("SocketCAN"), HasSubstr("--slcan canable")));
    EXPECT_THAT(adapter.commands, ElementsAre("C", "V", "S4"));
}

TEST(SlcanAdapter, WithCanablesStockFirmwareIsOpenedOnRequestWithAWarningAlsoInTheReport) {
    PlayedAdapter adapter(stock_canable, {"--slcan", "canable", "-T", "report-json"});
    EXPECT_THAT(adapter.commands, ElementsAre("C", "S4", "M1", "O"));
    const Outcome outcome = adapter.tap.stop(SIGINT);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("warning"), HasSubstr("acknowledges frames")));
    EXPECT_THAT(alarms(Object(outcome.out)), ElementsAre("silent_line", "tap_not_passive"));
    EXPECT_THAT(Object(outcome.out).list("findings").front()["advice"],
                AllOf(HasSubstr("CAN high"), HasSubstr("125000")));
}

TEST(SlcanAdapter, WithCanable25MustConfirmThatItIsSilentBeforeItIsOpened) {
    Firmware firmware{{{"V", "+Board: MksMakerbase\tMCU: STM32G431\tSlcan: 100\r"},
                       {"MF", "#\r"},
                       {"S4", "#\r"},
                       {"M1", "#\r"},
                       {"O", "#\r"}},
                      ""};
    PlayedAdapter adapter(firmware);
    EXPECT_THAT(adapter.commands, ElementsAre("C", "V", "MF", "S4", "M1", "O"));
    EXPECT_THAT(adapter.tap.stop(SIGINT).err, Not(HasSubstr("warning")));
    firmware.answers["M1"] = "#2\r";
    EXPECT_THAT(PlayedAdapter(firmware).commands, ElementsAre("C", "V", "MF", "S4", "M1"));
}

TEST(SlcanAdapter, ThatWillNotListenOnlyIsLeftClosed) {
    Firmware firmware = can232;
    firmware.answers.erase("L");
    for (const Arguments& options : {Arguments{}, Arguments{"--slcan", "canable"}}) {
        PlayedAdapter adapter(firmware, options);
        const Outcome outcome = adapter.tap.wait();
        EXPECT_EQ(outcome.status, 1);
        EXPECT_THAT(outcome.err, HasSubstr("did not agree to listen only"));
        EXPECT_THAT(adapter.commands, Not(Contains("O")));
    }
}

}  // namespace
}  // namespace bustap::test
