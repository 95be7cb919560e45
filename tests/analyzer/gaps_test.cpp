// A gap in the capture is nobody's fault.

#include <random>

#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/intake/intake.hpp"
#include "tests/support/testing.hpp"
#include "tui/history/analysis.hpp"

namespace bustap::test {
namespace {

/// A live line at 9600 bit/s, whose inputs the test makes.
class LineWithGaps final : private SegmentSink {
public:
    explicit LineWithGaps(std::string_view protocol)
        : capture_({{.live = true, .clock = Clock::calendar, .line = LineSettings{}}}),
          intake_(capture_, {find_protocol(protocol)}, library_, *this,
                  [](const std::string& /*notice*/) {}) {}

    void hear(ByteSpan bytes, Wire wire = Wire::only, Duration pause = 5ms) {
        const Timestamp start = now_ + pause;
        now_ = start + capture_.channels.front().time_on_wire(bytes.size());
        intake_.add(Chunk{.bytes = bytes, .start = start, .end = now_, .wire = wire});
    }

    void lose(CaptureEvent::Kind kind = CaptureEvent::Kind::gap) {
        intake_.add(CaptureEvent{.kind = kind, .time = now_});
    }

    /// The codes above info, apart from the gap's own.
    Words blame() {
        intake_.add(End{});
        Words codes;
        for (const Finding& finding : diagnose(analysis_.statistics).findings) {
            if (finding.severity > Severity::info && finding.code != "capture_gap")
                codes.emplace_back(finding.code);
        }
        return codes;
    }

    /// Those of the records that no gap has cut.
    Words problems() {
        intake_.add(End{});
        Words codes;
        for (std::uint64_t n = 1; n < analysis_.history.end(); ++n) {
            const Problems found = analysis_.history.get(n).problems;
            for (const Problem problem : found.has(Problem::gap) ? Problems{} : found)
                codes.emplace_back(to_string(problem));
        }
        return codes;
    }

private:
    void add(const Segment& segment) override { analysis_.pairing.add(segment); }

    const Library library_;
    Capture capture_;
    Analysis analysis_{capture_, library_, SIZE_MAX};
    Intake intake_;
    Timestamp now_{sim::epoch};
};

TEST(Gap, AnywhereInHealthyTrafficBlamesNobody) {
    for (const char* const protocol : {"hart", "modbus", "profibus"}) {
        for (std::uint32_t seed = 1; seed <= 5; ++seed) {
            std::mt19937 random(seed);
            LineWithGaps line(protocol);
            const Timeline traffic = sim::polling(protocol, 600, seed);
            const auto& bursts = traffic.bursts();
            for (std::size_t i = 0; i < bursts.size(); ++i) {
                if (random() % 10 == 0 && i + 4 < bursts.size()) {
                    line.hear(slice(bursts[i].bytes, 0, random() % bursts[i].bytes.size()));
                    line.lose();
                    i += 1 + random() % 3;
                    line.hear(
                        slice(bursts[i].bytes, random() % 2 == 0 ? 0 : random() % bursts[i].bytes.size()));
                } else {
                    line.hear(bursts[i].bytes);
                }
            }
            EXPECT_THAT(line.blame(), IsEmpty()) << protocol << ", seed " << seed;
        }
    }
}

TEST(Gap, ThatHidesTheRequestMakesNoSecondReply) {
    LineWithGaps line("modbus");
    for (int round = 0; round < 3; ++round) {
        line.hear(read_registers);
        line.hear(registers_hold_25);
        line.lose();
        line.hear(registers_hold_25);
    }
    EXPECT_THAT(line.blame(), IsEmpty());
    EXPECT_THAT(line.problems(), IsEmpty());
}

TEST(Gap, MakesNoRetryOfAProfibusRequestWithTheSameCountBit) {
    LineWithGaps line("profibus");
    const Bytes request = sim::profibus("08 02 7D 0001");
    line.hear(request);
    line.lose();
    line.hear(request);
    EXPECT_THAT(line.problems(), IsEmpty());
}

TEST(Gap, MayHaveHiddenTheRequestOfAModbusWrite) {
    LineWithGaps line("modbus");
    line.lose();
    line.hear(sim::modbus("01 06 0003 01F4"));
    line.hear(read_registers);
    line.hear(registers_hold_25);
    EXPECT_THAT(line.problems(), IsEmpty());
}

TEST(Gap, OnOneWireOfTwoLeavesNoRequestUnanswered) {
    LineWithGaps line("modbus");
    const auto poll = [&](bool hears_reply) {
        for (int round = 0; round < 10; ++round) {
            line.hear(read_registers, Wire::first, 500ms);
            if (hears_reply) line.hear(registers_hold_25, Wire::second);
        }
    };
    poll(true);
    line.lose(CaptureEvent::Kind::port_lost);
    poll(false);
    line.lose(CaptureEvent::Kind::port_back);
    poll(true);
    EXPECT_THAT(line.problems(), IsEmpty());
}

TEST(Gap, DoesNotExcuseADeviceThatIsReallyGone) {
    LineWithGaps line("modbus");
    line.hear(read_registers);
    line.hear(registers_hold_25);
    line.lose();
    for (int round = 0; round < 5; ++round) line.hear(read_registers, Wire::only, 500ms);
    line.lose(CaptureEvent::Kind::port_lost);
    EXPECT_THAT(line.blame(), ElementsAre("lost_device"));
}

/// Nodes 5 and 6 send a heartbeat each second. `middle` comes after second 9, and the log goes on at
/// second 30.
Words can_alarms(const std::string& middle, const Words& nodes_after) {
    std::string log;
    const auto beat = [&](int from, const Words& nodes) {
        for (int second = from; second < from + 10; ++second) {
            for (const std::string& node : nodes)
                log += fmt::format("({}.000000) can0 70{}#05\n", 1'700'000'000 + second, node);
        }
    };
    beat(0, {"5", "6"});
    log += middle;
    beat(30, nodes_after);
    return alarms(report(write_file(log), {"-p", "canopen"}));
}

const std::string frames_dropped = "DROPCOUNT: dropped 3 CAN frames on 'can0' socket (total drops 3)\n";

TEST(Gap, HidesHeartbeatsButNotThatOneNeverComesBack) {
    EXPECT_THAT(can_alarms(frames_dropped, {"5", "6"}), ElementsAre("capture_gap"));
    EXPECT_THAT(can_alarms(frames_dropped, {"6"}), ElementsAre("lost_device 5", "capture_gap"));
    EXPECT_THAT(can_alarms("", {"5", "6"}), ElementsAre("bus_stopped"));
}

TEST(Gap, MayHideTheOrderToRestart) {
    EXPECT_THAT(can_alarms(frames_dropped + "(1700000029.000000) can0 705#00\n", {"5", "6"}),
                ElementsAre("capture_gap"));
}

TEST(Gap, IsWhatAnOverflowOfTheTapsOwnControllerMeans) {
    EXPECT_THAT(can_alarms("(1700000009.100000) can0 20000004#0001000000000000\n", {"5", "6"}),
                ElementsAre("capture_gap"));
}

TEST(Gap, InASegmentedTransferGivesNoValueAndNoFlaw) {
    // Two segments are lost, so the toggle bit fits again.
    const Records records = decode_text(
        "(1.000) can0 605#4008100000000000\n(1.001) can0 585#410810001C000000\n"
        "(1.002) can0 605#6000000000000000\n(1.003) can0 585#0041414141414141\n" +
            frames_dropped + "(1.008) can0 605#7000000000000000\n(1.009) can0 585#1144444444444444\n",
        {"-p", "canopen"});
    EXPECT_THAT(outline(records), ElementsAre("request", "response", "request", "response", "event gap",
                                              "request", "response"));
    EXPECT_THAT(records.back().json(), Not(HasSubstr("AAAAAAADDDDDDD")));
}

}  // namespace
}  // namespace bustap::test
