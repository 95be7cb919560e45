#include "base/folder.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

TEST(FuzzTargets, HoldForTheirSeedsAndForEveryPastFinding) {
    for (const fuzz::Target& target : fuzz::targets()) {
        const auto inputs = entries_of(source_path("tests/fuzz/inputs") + "/" + std::string(target.name));
        EXPECT_THAT(inputs, Not(IsEmpty())) << target.name;
        for (const std::filesystem::path& input : inputs)
            EXPECT_NO_THROW(target.run(as_bytes(read_file(input)))) << input;
    }
}

TEST(FuzzTargets, HoldForSeededRandomInput) {
    for (const fuzz::Target& target : fuzz::targets()) {
        for (std::uint32_t seed = 0; seed < 120; ++seed)
            EXPECT_NO_THROW(target.run(sim::random_bytes(600, seed))) << target.name << ", seed " << seed;
    }
}

}  // namespace
}  // namespace bustap::test
