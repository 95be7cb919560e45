#include "tests/support/pty.hpp"
#include "tests/support/tap.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// Taps a line with the program under `prefix`, knows the device by a built-in profile, and writes a pcap.
void expect_the_main_job_of(const std::string& prefix) {
    const Pty pty;
    const std::string pcap = fresh_path("plant.pcap");
    Process tap({"-C", "/", prefix + "/bin/bustap", "-i", pty.path(), "-b", "9600", "-w", pcap, "-c", "1"});
    ASSERT_TRUE(eventually([&] { return !tap.err().empty(); }));
    pty.send(sim::hart(6, hex("B8 EE 00002A"), 1, hex("0000 39 41C80000")));
    EXPECT_THAT(tap.wait().out, HasSubstr("flow 25.0 %"));
    EXPECT_THAT(tshark(pcap, {"hart_ip.pt.rsp.pv"}), ElementsAre("25"));
    EXPECT_THAT(run({prefix + "/bin/bustap", "--version"}).out, testing::MatchesRegex("bustap [0-9.]+\n"));
    EXPECT_THAT(read_file(prefix + "/share/man/man1/bustap.1"), HasSubstr(".TH BUSTAP"));
    EXPECT_THAT(read_file(prefix + "/share/bash-completion/completions/bustap"), HasSubstr("complete"));
    EXPECT_THAT(
        shell(fmt::format("cd {}/lib/*/wireshark; ls plugins; extcap/bustap --extcap-interfaces", prefix))
            .out,
        AllOf(HasSubstr("bustap-profibus.lua"), HasSubstr("interface {value=bustap}")));
}

TEST(Install, ThePackageNamesItsLibrariesAndDoesTheMainJob) {
    // Into a root of its own, so that the test leaves the machine as it was.
    const Outcome outcome =
        shell(fmt::format("cd $HOME; cpack --config {} -B package; mkdir -p root/var/lib/dpkg; cp "
                          "/var/lib/dpkg/status root/var/lib/dpkg/; dpkg --root=root --log=log "
                          "--force-not-root -i package/*.deb; dpkg-deb -f package/*.deb Depends",
                          build_path("CPackConfig.cmake")));
    ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("libpcap"), HasSubstr("libncursesw"),
                                   HasSubstr("libboost-program-options"), Not(HasSubstr("libmodbus"))));
    expect_the_main_job_of(scratch_folder() / "root/usr");
}

TEST(Install, ACloneBuildsWithoutTheTestToolsAndDoesTheMainJobWhenItIsGone) {
    if (run({"git", "-C", source_path(""), "rev-parse"}).status != 0)
        GTEST_SKIP() << "this source is no git checkout";
    // Unoptimised, which is quicker.
    const Outcome outcome = shell(
        fmt::format("cd $HOME; git -c 'safe.directory=*' clone -q {} clone; cmake -S clone -B clone/build -G "
                    "Ninja -DCMAKE_BUILD_TYPE=None -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON; cmake --build "
                    "clone/build -j2; cmake --install clone/build --prefix prefix; rm -rf clone",
                    source_path("")));
    ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    expect_the_main_job_of(scratch_folder() / "prefix");
}

}  // namespace
}  // namespace bustap::test
