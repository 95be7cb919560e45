#include "tests/support/testing.hpp"
#include "tests/support/tmux.hpp"

namespace bustap::test {
namespace {

/// With the example loaded, at 80 columns or wider.
class EachView : public testing::TestWithParam<int> {
protected:
    std::string open_view(const std::string& number, const std::string& awaited) const {
        tmux.await("1,107 frames");
        tmux.press({number});
        return tmux.await(awaited);
    }

    const Tmux tmux{"$BUSTAP " + source_path("examples/simulated-hart-bus.pcap"), GetParam(),
                    GetParam() * 3 / 10};
};

TEST_P(EachView, TrafficHasHelp) {
    EXPECT_THAT(open_view("1", "[1 Traffic]"), testing::ContainsRegex("0 MFC +Read Unique Identifier"));
    tmux.press({"?"});
    EXPECT_THAT(tmux.await("Help"),
                AllOf(HasSubstr("next and previous problem"), HasSubstr("X destroys data")));
}

TEST_P(EachView, DevicesListsIdentityStateAndErrorRateAndFiltersToOne) {
    EXPECT_THAT(open_view("2", "[2 Devices]"),
                AllOf(testing::ContainsRegex("\n 7 +silent +21 +0 +21 .* 100 %"),
                      HasSubstr("Bürkert, MFC/MFM, Device ID 42")));
    tmux.press({"j", "j", "Enter"});
    EXPECT_THAT(tmux.await("filter: address == 3"), AllOf(HasSubstr("coil current"), Not(HasSubstr("MFC"))));
}

TEST_P(EachView, ValuesMarksChangesAndPlotsTheSelectedOne) {
    EXPECT_THAT(open_view("3", "[3 Values]"), AllOf(testing::ContainsRegex("\n\\* 0 MFC +Flow +51.2 %"),
                                                    testing::ContainsRegex("\n  0 MFC +Set-point +50.0 %")));
    tmux.press({"j", "j"});
    EXPECT_THAT(tmux.await("Set-point of device 0 in %"), AllOf(HasSubstr("72.5│"), HasSubstr("▀▀▀▀")));
}

TEST_P(EachView, IncidentsLeadToTheirTraffic) {
    EXPECT_THAT(open_view("6", "[6 Incidents]"),
                AllOf(HasSubstr("silent_device"), HasSubstr("device 7 left 21 requests")));
    tmux.press({"Enter"});
    EXPECT_THAT(tmux.await("[1 Traffic]"), HasSubstr("no response"));
}

TEST_P(EachView, TimingPlotsLatencyLoadAndProblems) {
    EXPECT_THAT(open_view("4", "[4 Timing]"),
                AllOf(HasSubstr("Replies by latency"), HasSubstr("Bus load"), HasSubstr("Problems per"),
                      HasSubstr("good to about 1 ms"), HasSubstr("█")));
}

TEST_P(EachView, FindingsGivesAdviceAndJumpsToTheEvidence) {
    EXPECT_THAT(open_view("5", "[5 Findings]"),
                AllOf(HasSubstr("silent_device"), HasSubstr("Next: Check its supply")));
    tmux.press({"j", "Enter"});
    tmux.await("! device fault: malfunction");
}

INSTANTIATE_TEST_SUITE_P(Widths, EachView, testing::Values(80, 140));

TEST(DevicesView, AssignsAProfileAndDecodesAgain) {
    const Tmux tmux("$BUSTAP " + write_file(read_pv + pv_is_25));
    tmux.await("PV 25.0 %");
    tmux.press({"2", "p", "j", "Enter", "1"});
    EXPECT_THAT(tmux.await("coil current 25.0 %"), AllOf(HasSubstr("0 8605"), HasSubstr("2 frames")));
}

TEST(SeveralChannels, AreNamedInEachRowAndChosenWithAKey) {
    const Tmux tmux("$BUSTAP " + source_path("tests/released/format-2-can.pcapng"), 100, 30);
    EXPECT_THAT(tmux.await("4 frames"), AllOf(HasSubstr("can0"), HasSubstr("can1")));
    tmux.press({"c", "j", "j", "Enter"});
    EXPECT_THAT(tmux.await("filter: channel"), AllOf(HasSubstr("can1"), Not(HasSubstr("can0"))));
}

}  // namespace
}  // namespace bustap::test
