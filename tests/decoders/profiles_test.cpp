#include <fstream>
#include <set>

#include "analyzer/samples.hpp"
#include "decoders/hart/hart.hpp"
#include "decoders/hart/message.hpp"
#include "decoders/hart/protocol_profile.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

constexpr std::string_view heading = "[profile]\nname = \"acme\"\n";

/// What --check-profile says of a profile whose third line is the first of `body`.
std::string complaint(std::string_view body) {
    const Outcome outcome =
        bustap({"--check-profile", write_file(std::string(heading) += body, "acme.toml")});
    EXPECT_EQ(outcome.status, 1) << body;
    return outcome.err;
}

TEST(BuiltInProfiles, PassTheirSamples) {
    const Library library;
    for (const Profile* const profile : library.all()) {
        const SampleResults results = run_samples(*profile, library);
        EXPECT_THAT(results.failures, IsEmpty());
        EXPECT_TRUE(results.samples > 0 || profile->kind == Profile::Kind::base) << profile->name;
    }
}

TEST(BuiltInProfiles, HaveASampleForEveryHartCommandOfTheirOwn) {
    const Library library;
    for (const Profile* const profile : library.devices(hart::protocol)) {
        std::set<std::uint32_t> sampled;
        for (const Node& sample : profile->source.get("samples").elements()) {
            if (sample.find("protocol") != nullptr && sample.get("protocol").text() != "hart") continue;
            for (const Node& frame : sample.get("frames").elements()) {
                const Bytes bytes = hex(frame.text());
                Bytes storage;
                sampled.insert(hart::Message(hart::protocol.usual_framing()->open({bytes}, 0, storage).frame)
                                   .command()
                                   .value());
            }
        }
        for (const auto& [number, command] :
             static_cast<const hart::HartProfile*>(profile->section(hart::protocol))->commands) {
            EXPECT_TRUE(number < 128 || sampled.contains(number))
                << profile->name << " has no sample for command " << number;
        }
    }
}

TEST(ProfileDocs, EveryWholeProfileInThemPassesItsSamples) {
    const std::string page = read_file(source_path("docs/profiles.md"));
    int profiles = 0;
    for (std::size_t at = 0; (at = page.find("```toml\n[profile]", at)) != std::string::npos; ++profiles) {
        at += 8;
        const Outcome outcome =
            bustap({"--check-profile", write_file(page.substr(at, page.find("```", at) - at))});
        EXPECT_THAT(outcome.out, HasSubstr("passed")) << outcome.err;
    }
    EXPECT_GE(profiles, 2);
}

TEST(OwnProfile, ReadsEveryTypeAndOrder) {
    const std::string profile = write_file(std::string(heading) + R"([modbus]
order = "CDAB"
[modbus.holding]
0 = { name = "swapped", type = "f32" }
2 = { name = "little", type = "u32", order = "little" }
4 = { name = "cold", type = "i16", scale = 0.5, offset = -40, unit = "°C" }
5 = { name = "mixed", type = "u16", parts = [{ name = "gear", mask = 0x0F00, choices = { 3 = "third" } }, { name = "running", mask = 1, type = "bool" }] }
6 = { name = "wide", type = "f64", order = "big" }
10 = [{ name = "high", type = "u8" }, { name = "low", type = "i8" }]
[modbus.coils]
3 = { name = "pump", type = "bool" }
)");
    const Records records =
        decode(sim::modbus("01 03 0000 000B") +
                   sim::modbus("01 03 16 0000 41C8 7856 3412 FFFE 0301 3FF8000000000000 02FF") +
                   sim::modbus("01 05 0003 FF00"),
               {"--profile", profile, "--device", "acme"});
    EXPECT_EQ(
        records.at(1)["summary"],
        "swapped 25.0, little 305419896, cold -41.0 °C, gear third, running true, wide 1.5, high 2, low -1");
    EXPECT_EQ(records.at(2).value("pump"), "true");
}

TEST(OwnProfile, NumbersTheValuesOfARange) {
    const Arguments acme{
        "--device", "acme", "--profile",
        write_file(std::string(heading) +
                   "[modbus.holding]\n\"0-1\" = { name = \"cam\", type = \"u16\" "
                   "}\n[canopen.objects]\n\"0x2000/1-4\" = { name = \"cam\", type = \"u16\" }\n")};
    EXPECT_EQ(decode(read_registers + registers_hold_25, acme).at(1)["summary"], "cam 0 16840, cam 1 0");
    EXPECT_EQ(
        decode_text("can0 605#2B00200306000000\n", acme + Arguments{"-p", "canopen"}).at(0).value("cam_3"),
        "6");
}

TEST(OwnProfile, InTheConfigurationFolderIsLoadedListedAndMatched) {
    std::filesystem::create_directories(scratch_folder() / ".config/bustap/profiles");
    const std::string path = scratch_folder() / ".config/bustap/profiles/acme.toml";
    std::ofstream(path) << heading
                        << "[hart]\nmatch = { device_type = 0xE123 }\n[fields]\npv = { label = \"Level\" }\n";
    EXPECT_THAT(bustap({"--list-profiles"}).out, AllOf(HasSubstr("acme"), HasSubstr("buerkert-8605")));
    EXPECT_THAT(decode(sim::hart(6, hex("A1 23 000001"), 1, hex("0000 2D 3FC00000"))).at(0)["summary"],
                HasSubstr("level 1.5 m"));
    std::filesystem::remove(path);
}

TEST(OwnProfile, AFieldOfItsOwnLeavesTheStandardsFieldOfThatNameAlone) {
    const std::string profile = write_file(
        std::string(heading) +
        "[fields]\npv = { type = \"u8\" }\n[hart.commands]\n200 = { name = \"Own\", reply = \"pv\" }\n");
    const Records records = decode(read_pv + pv_is_25 + hart_request(0, 200) + hart_reply(0, 200, "0000 07"),
                                   {"--profile", profile, "--device", "acme"});
    EXPECT_THAT(column(records, "fields.pv.value"), ElementsAre("", "25.0", "", "7"));
}

TEST(OwnProfile, SavedByAWindowsEditorStillLoads) {
    const std::string path = write_file(read_file(source_path("decoders/profiles/abb-am54.toml")));
    EXPECT_THAT(
        shell(
            fmt::format(
                "sed 's/$/\\r/' {0} | iconv -f UTF-8 -t UTF-16 > {0}.toml; $BUSTAP --check-profile {0}.toml",
                path))
            .out,
        HasSubstr("passed"));
}

TEST(ProfileMistake, GetsItsFileItsLineAndWhatWasExpected) {
    const auto at_line = [](int line, const std::string& expected) {
        return AllOf(HasSubstr(fmt::format("acme.toml:{}:", line)), HasSubstr(expected));
    };
    const std::string command = "[hart.commands.200]\nname = \"X\"\n";
    EXPECT_THAT(complaint("[hart\n"), at_line(3, "not valid TOML"));
    EXPECT_THAT(complaint("[hard]\n"), at_line(3, "Did you mean \"hart\"?"));
    EXPECT_THAT(complaint(command + "reply = { name = \"a\", type = \"float\" }"), at_line(5, "f32"));
    EXPECT_THAT(complaint(command + "reply = { name = \"a\", type = \"u8\", untis = \"m\" }"),
                at_line(5, "unknown key \"untis\""));
    EXPECT_THAT(complaint(command + "reply = { name = \"a\", type = \"u8\", scale = \"2\" }"),
                at_line(5, "expected a number"));
    EXPECT_THAT(complaint(command + "reply = { name = \"a\", type = \"f32\", unit_from = \"nuit\" }"),
                at_line(5, "no field \"nuit\""));
    EXPECT_THAT(complaint(command + "reply = [\"pv_unti\"]"), at_line(5, "Did you mean \"pv_unit\"?"));
    EXPECT_THAT(complaint(command + "reply = \"loop\"\n[layouts]\nloop = [\"loop\"]"),
                at_line(7, "contain itself"));
    EXPECT_THAT(complaint("[hart.commands.x]\nname = \"X\"\n"), at_line(3, "expected a number"));
    EXPECT_THAT(complaint("[hart]\nmatch = { colour = 1 }\n"), at_line(4, "colour"));
    EXPECT_THAT(
        complaint(
            "[modbus.input]\n0 = { name = \"a\", type = \"f32\" }\n1 = { name = \"b\", type = \"u16\" }\n"),
        at_line(5, "part of the value before"));
    EXPECT_THAT(complaint(command + "reply = { name = \"a\", type = \"u16\", bits = { 16 = \"x\" } }"),
                at_line(5, "up to 15"));
    EXPECT_THAT(complaint(command + "reply = [{ name = \"a\", type = \"text\" }, \"pv\"]"),
                at_line(5, "no field can follow"));
    EXPECT_THAT(
        complaint(
            "[modbus.input]\n0 = { name = \"a\", type = \"u16\" }\n1 = { name = \"a\", type = \"u16\" }\n"),
        at_line(5, "a name of its own"));
    EXPECT_THAT(complaint("extends = \"acme\"\n[hart]\n"), at_line(3, "no device profile"));
}

TEST(ProfileSample, ThatDoesNotHoldSaysWhatTheFramesGive) {
    const std::string sample =
        "[hart]\n[[samples]]\nframes = [\"FF FF 02 80 01 00 83\", \"FF FF 06 80 01 07 00 00 39 41 C8 00 00 ";
    EXPECT_THAT(complaint(sample + "30\"]\nvalues = { pv = 26 }\n"),
                HasSubstr("acme.toml:6: expected 26 for pv under values, but the frames give \"25.0\""));
    EXPECT_THAT(complaint(sample + "00\"]\n"), HasSubstr("got 00, expected 30"));
}

}  // namespace
}  // namespace bustap::test
