// Trouble with its start and its end.

#include <thread>

#include "tests/support/pty.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// A poll in each period, answered unless `is_missed` says so of its number.
template <typename Test>
Timeline polled_every(Duration period, int polls, Test is_missed) {
    Timeline line;
    for (int poll = 0; poll < polls; ++poll) {
        line.send(read_registers, period * poll - line.end());
        if (!is_missed(poll)) line.send(registers_hold_25, 10ms);
    }
    return line;
}

Timeline steady_polls(int polls) {
    return polled_every(1s, polls, [](int /*poll*/) { return false; });
}

TEST(Incidents, EveryOutageIsListedAndTheFindingSaysWhatRecurs) {
    // From 08:00, a poll every ten minutes for a week; those from 02:00 to 02:20 are missed.
    const Object result =
        report(polled_every(10min, 7 * 144, [](int poll) { return poll % 144 >= 108 && poll % 144 <= 110; }));
    const Records incidents = result.list("incidents");
    ASSERT_THAT(column(incidents, "code"), AllOf(testing::SizeIs(7), Each("lost_device")));
    EXPECT_EQ(incidents.front().number("start"), to_seconds(sim::epoch + 18h));
    EXPECT_NEAR(incidents.front().number("end"), to_seconds(sim::epoch + 18h + 30min), 0.1);
    EXPECT_THAT(incidents.back()["text"], HasSubstr("2026-03-09 02:00:00"));
    EXPECT_THAT(result.list("findings").at(0)["text"], HasSubstr("7 nights, each at about 02:00"));
}

TEST(Incidents, SayWhichWriteCameJustBefore) {
    Timeline line = steady_polls(5).exchange(sim::modbus("01 06 0064 0007"), sim::modbus("01 06 0064 0007"));
    for (int poll = 0; poll < 6; ++poll) line.send(read_registers, 1s);
    EXPECT_THAT(report(line).list("incidents").at(0)["text"],
                AllOf(HasSubstr("to the end"), HasSubstr("Just before came Write Register")));
}

TEST(Incidents, IncludeRestartsFaultsAndBurstsOfDamage) {
    Timeline line;
    for (int poll = 0; poll < 40; ++poll) {
        const Bytes reply = hart_reply(0, 1,
                                       std::string(poll == 5                  ? "0020"
                                                   : poll == 10 || poll == 11 ? "0080"
                                                                              : "0000") +
                                           "39 41C80000");
        line.exchange(read_pv, poll >= 20 && poll < 24 ? damaged(reply) : reply);
    }
    EXPECT_THAT(column(report(line).list("incidents"), "code"),
                ElementsAre("device_restarted", "device_fault", "noisy_device"));
}

TEST(Incidents, PastTheLimitAreMergedAndNotDropped) {
    const Records incidents = report(polled_every(20s, 4 * 1500, [](int poll) {
                                  return poll % 4 == 1 || poll % 4 == 2;
                              })).list("incidents");
    EXPECT_LE(incidents.size(), 1000);
    std::uint64_t unanswered = 0;
    for (const std::string& text : column(incidents, "text"))
        unanswered += std::stoull(text.substr(text.find(" left ") + 6));
    EXPECT_EQ(unanswered, 3000);
}

TEST(Incidents, AShortBadSpellIsNotRoundedAway) {
    Timeline line;
    for (int poll = 0; poll < 30'000; ++poll)
        line.exchange(read_registers,
                      poll >= 100 && poll < 112 ? damaged(registers_hold_25) : registers_hold_25);
    const Object finding = report(line).list("findings").at(0);
    EXPECT_EQ(finding["severity"], "warning");
    EXPECT_THAT(finding["text"], HasSubstr("(0.04 %)"));
}

TEST(BusStopped, IsJudgedByTheBusesOwnRhythm) {
    const auto after_pause = [](Duration period, Duration pause) {
        return report(polled_every(period, 12, [](int /*poll*/) { return false; })
                          .send(read_registers, pause)
                          .send(registers_hold_25, 10ms));
    };
    const Object stopped = after_pause(1s, 60s);
    EXPECT_THAT(alarms(stopped), ElementsAre("bus_stopped"));
    EXPECT_NEAR(stopped.list("incidents").at(0).number("start"), to_seconds(sim::epoch + 12s), 0.01);
    EXPECT_THAT(alarms(after_pause(30s, 60s)), IsEmpty());
    EXPECT_THAT(alarms(report(steady_polls(3).send(read_registers, 60s))), IsEmpty())
        << "it was never steady";
}

TEST(BusStopped, FiresATriggerAndSurvivesSaving) {
    const std::string saved = fresh_path("stop.pcap");
    const Timeline line = steady_polls(30).send(read_registers, 60s).send(registers_hold_25, 10ms);
    const Records all = decode(line, {"-w", saved});
    EXPECT_EQ(outline(decode_file(saved)), outline(all));
    const std::string around = fresh_path("around.pcap");
    decode(line, {"-w", around, "--trigger", "bus_stopped", "--before", "7s", "--after", "1s"});
    EXPECT_THAT(outline(decode_file(around)),
                AllOf(Contains("event bus_stopped"), Contains("response"), testing::SizeIs(testing::Lt(10))));
}

TEST(BusStopped, IsShownOnALiveLineWhileItIsStillSilent) {
    const Pty pty;
    const Tap tap({"-i", pty.path(), "-b", "9600", "-p", "modbus"});
    constexpr std::size_t polls = 36;
    for (std::size_t poll = 0; poll < polls; ++poll) {
        pty.send(read_registers + registers_hold_25);
        std::this_thread::sleep_for(100ms);
    }
    EXPECT_EQ(tap.records(2 * polls + 1).back()["problems"], "bus_stopped");
}

}  // namespace
}  // namespace bustap::test
