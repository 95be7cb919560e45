#include <unistd.h>

#include "tests/simulator/plant.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// A device that gives this as its long tag.
std::string capture_with_tag(std::string tag) {
    tag.resize(32);
    return write_file(Timeline()
                          .exchange(hart_request(0, 20), hart_reply(0, 20, "0000" + to_hex(as_bytes(tag))))
                          .exchange(read_pv, pv_is_25)
                          .log());
}

TEST(TextOutput, IsOneAlignedLineAFrameWithWritesAndProblemsMarked) {
    const std::string path = write_file(Timeline()
                                            .exchange(read_pv, damaged(pv_is_25, 0), 12ms)
                                            .exchange(hart_request(11, 6, "05"), hart_reply(11, 6, "0000 05"))
                                            .log());
    const std::string text = bustap({path, "-b", "9600"}).out;
    const auto lines = split(text, "\n");
    ASSERT_EQ(lines.size(), 4);
    EXPECT_THAT(lines[1], AllOf(testing::StartsWith("!"), HasSubstr("12 ms"),
                                HasSubstr("bad checksum: got 34, expected 30")));
    EXPECT_THAT(lines[2], HasSubstr("W Write Polling Address"));
    EXPECT_EQ(lines[0].find("Read"), lines[3].find("Write"));
}

TEST(TextOutput, ShowsEveryFieldAndAHexDumpOnRequest) {
    EXPECT_THAT(bustap({write_file(read_pv + pv_is_25), "-V", "-x"}).out,
                AllOf(testing::ContainsRegex("PV: +25.0 %"),
                      HasSubstr("0000  ff ff 06 80 01 07 00 00 39 41 c8 00 00 30")));
}

TEST(TextOutput, HasColourOnlyOnATerminalAndNotWithNoColor) {
    const std::string command = "$BUSTAP -T text " + write_file(read_pv + damaged(pv_is_25));
    EXPECT_THAT(shell(fmt::format("script -qc '{}' /dev/null", command)).out, HasSubstr("\x1B[31m!"));
    EXPECT_THAT(shell(fmt::format("NO_COLOR=1 script -qc '{}' /dev/null", command)).out,
                AllOf(HasSubstr("bad checksum"), Not(HasSubstr("\x1B"))));
    EXPECT_THAT(shell(command).out, Not(HasSubstr("\x1B")));
}

TEST(Outputs, TextFromTheBusCannotSteerATerminal) {
    const std::string path = capture_with_tag("A\x1B[2J\x9B\r\aB");
    for (const char* const format : {"text", "json", "csv", "report", "report-json", "html"}) {
        const std::string out = bustap({path, "-V", "-T", format}).out;
        EXPECT_THAT(out, HasSubstr("x1b[2J")) << format;
        EXPECT_EQ(out.find_first_of("\x1B\x9B\r\a"), std::string::npos) << format;
    }
}

TEST(Outputs, AFrameThatComesAgainInAnotherContextIsReadAnew) {
    const Bytes thrice = read_pv + pv_is_25 + read_pv + pv_is_25 + read_pv + pv_is_25;
    const Bytes identify = hart_request(0, 0) + hart_reply(0, 0, "0000 fe78ee02 05010101 00 00002a");
    const Records hart = decode(thrice + identify + thrice + pv_is_25);
    EXPECT_THAT((Words{hart.at(5)["summary"], hart.at(9)["summary"], hart.back()["problems"]}),
                ElementsAre("PV 25.0 %", "flow 25.0 %", "unexpected_response"));
    const Bytes poll = read_registers + registers_hold_25;
    EXPECT_EQ(decode(poll + poll + poll + sim::modbus("01 03 0007 0002") + registers_hold_25)
                  .back()
                  .value("holding_7"),
              "16840");
}

TEST(CsvOutput, GivesARowAValueAndKeepsAFormulaText) {
    const std::string csv = bustap({capture_with_tag("=1+2,\"x\""), "-T", "csv"}).out;
    EXPECT_THAT(csv, testing::StartsWith(
                         "n,time,date_time,address,device,dir,field,label,value,unit,text,assumed\n"));
    EXPECT_THAT(csv, HasSubstr(",\"'=1+2,\"\"x\"\"\","));
    EXPECT_THAT(csv, HasSubstr(",0,,response,pv,PV,25.0,%,,\n"));
}

TEST(TextReport, OfTheExampleIsNarrowAndShort) {
    const std::string text =
        bustap({write_file(sim::example_plant().log()), "-b", "9600", "-T", "report"}).out;
    EXPECT_THAT(text, AllOf(HasSubstr("silent_device"), HasSubstr("device_fault"), HasSubstr("noisy_device"),
                            HasSubstr("5 AM54")));
    for (const std::string_view line : split(text, "\n")) EXPECT_LE(count_characters(line), 80) << line;
    // The incidents follow the first screen.
    EXPECT_LE(std::ranges::count(text.substr(0, text.find("2 incidents")), '\n'), 30);
}

TEST(HtmlReport, OpensInABrowserWithItsPlotsAndWithBusTextAsText) {
    if (shell("command -v chromium | grep -v ^/snap/").status != 0)
        GTEST_SKIP() << "there is no Chromium here, or only the snap, which cannot read the test's files";
    const std::string html = bustap({capture_with_tag("<img src=x id=planted>"),
                                     write_file(sim::example_plant().log()), "-T", "html"})
                                 .out;
    Arguments browser{"chromium",
                      "--headless",
                      "--disable-gpu",
                      "--disable-quic",
                      "--no-first-run",
                      "--disable-background-networking",
                      "--disable-component-update",
                      "--disable-sync",
                      "--host-resolver-rules=MAP * ~NOTFOUND",
                      "--user-data-dir=" + fresh_path("chromium")};
    if (::geteuid() == 0) browser.emplace_back("--no-sandbox");  // it will not start as root otherwise
    const Outcome page = run(browser + Arguments{"--dump-dom", "file://" + write_file(html, "report.html")});
    EXPECT_THAT(page.out, AllOf(HasSubstr("<h2>Findings</h2>"), HasSubstr("Device 7 answered none"),
                                HasSubstr("<svg"), HasSubstr("&lt;img src=x id=planted&gt;")))
        << page.err;
    EXPECT_THAT(page.out, AllOf(Not(HasSubstr("<img")), Not(HasSubstr("<script")), Not(HasSubstr("href"))));
}

}  // namespace
}  // namespace bustap::test
