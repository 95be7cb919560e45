#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// The numbers of the records that pass. 1 and 2: device 0 reads 25 %. 3 and 4: device 3 reads 25.5 %,
/// slowly. 5 and 6: device 7 does not answer. 7 and 8: device 3 refuses a write.
std::string passing(const std::string& filter) {
    const Timeline line = Timeline()
                              .exchange(read_pv, pv_is_25)
                              .exchange(hart_request(3, 1), hart_reply(3, 1, "0000 39 41CC0000"), 150ms)
                              .send(hart_request(7, 1))
                              .exchange(hart_request(3, 6, "05"), hart_reply(3, 6, "0700"));
    std::string numbers;
    for (const std::string& n : column(decode(line, {"-Y", filter}), "n")) numbers += n;
    return numbers;
}

std::string objection_to(const std::string& filter) {
    const Outcome outcome = bustap({write_file(read_pv), "-Y", filter});
    EXPECT_EQ(outcome.status, 2) << filter;
    return outcome.err;
}

TEST(Filter, KeepsAnExchangeTogether) {
    EXPECT_EQ(passing("address == 3 && command == 1"), "34");
    EXPECT_EQ(passing("latency_ms > 100"), "34");
    EXPECT_EQ(passing("pv >= 25.5"), "34");
    EXPECT_EQ(passing("problem"), "5678");
    EXPECT_EQ(passing("raw contains ff:ff:06:80"), "12");
    EXPECT_EQ(passing("write && command_error"), "78");
}

TEST(Filter, HasNotOrBracketsAndSets) {
    EXPECT_EQ(passing("!problem"), "1234");
    EXPECT_EQ(passing("address == 0 || address == 3 && command == 6"), "1278");
    EXPECT_EQ(passing("(address == 0 or address == 3) and not command == 1"), "78");
    EXPECT_EQ(passing("address in {0, 5..7}"), "1256");
    EXPECT_EQ(passing("address in {0 0x07}"), "1256");
}

TEST(Filter, AFieldThatIsAbsentIsNeitherEqualNorUnequal) {
    EXPECT_EQ(passing("pv != 25"), "34");
    EXPECT_EQ(passing("!(pv == 25)"), "345678");
    EXPECT_EQ(passing("pv"), "1234");
}

TEST(Filter, ComparesACodeByNumberOrByWords) {
    EXPECT_EQ(passing("response_code == 7"), "78");
    EXPECT_EQ(passing("response_code contains \"PROTECT\""), "78");
    EXPECT_EQ(passing("problem == no_response"), "56");
}

TEST(Filter, TakesTheNamesThatTheListShows) {
    const Bytes bytes =
        hart_request(0, 0) + hart_reply(0, 0, "0000 fe78ee02 05010101 00 00002a") + read_pv + pv_is_25;
    EXPECT_THAT(column(decode(bytes, {"-Y", "flow == 25 && device == MFC && address == 38ee00002a"}), "n"),
                ElementsAre("3", "4"));
}

TEST(Filter, LeavesTheOriginOfRelativeTimeWhereItIs) {
    const std::string path = write_file(Timeline().send(read_pv).send(hart_request(3, 1), 2s).log());
    EXPECT_THAT(bustap({path, "-Y", "address == 3"}).out, HasSubstr(" 2.007 "));
}

TEST(Filter, AMistakeGetsACaretAndTheNearestName) {
    EXPECT_THAT(objection_to("problem && adress == 3"),
                AllOf(HasSubstr("Did you mean \"address\"?"),
                      HasSubstr("\n  problem && adress == 3\n             ^")));
    EXPECT_THAT(objection_to("address = 3"), HasSubstr("write == to compare"));
    EXPECT_THAT(objection_to("(problem"), HasSubstr("expected )"));
    EXPECT_THAT(objection_to("latency_ms > slow"), HasSubstr("expected a number"));
    EXPECT_THAT(objection_to("raw contains xyz"), HasSubstr("expected bytes"));
    EXPECT_THAT(objection_to("dir == reqest"), HasSubstr("request"));
}

TEST(Filter, ListsItsNames) {
    EXPECT_THAT(bustap({"-G", "fields"}).out, AllOf(HasSubstr("\nlatency_ms "), HasSubstr("\npv "),
                                                    HasSubstr("\nholding_N "), HasSubstr("abb-am54")));
}

TEST(Filter, PicksTheSameFromALargeInputAsTheUnfilteredRecordsHold) {
    const std::string path = write_file(sim::polling("hart", 6000, 2).bytes());
    Words wanted;
    for (const Object& record : decode_file(path)) {
        if (!record.value("pv").empty() && record.number("fields.pv.value") > 20)
            wanted.insert(wanted.end(), {record["request"], record["n"]});
    }
    ASSERT_GT(wanted.size(), 100);
    EXPECT_EQ(column(decode_file(path, {"-Y", "pv > 20"}), "n"), wanted);
}

}  // namespace
}  // namespace bustap::test
