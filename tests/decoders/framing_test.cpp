// What holds for every serial protocol's framer, on seeded traffic.

#include <set>

#include "analyzer/intake/line_framer.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

struct Cutting final : SegmentSink {
    void add(const Segment& piece) override {
        append(bytes, piece.raw());
        pieces.emplace_back(bytes.size(), piece.kind, piece.frame.check, piece.frame.direction);
    }

    Bytes bytes;
    std::vector<std::tuple<std::size_t, Kind, Check, Direction>> pieces;  ///< by where they end
};

/// `read_sizes` are used in turn.
Cutting cut(const std::string& protocol, const Bytes& stream, const Bytes& read_sizes = {255}) {
    Cutting cutting;
    const Channel untimed;
    LineFramer framer(find_protocol(protocol)->usual_framing(), untimed, cutting);
    for (std::size_t at = 0, read = 0; at < stream.size(); ++read) {
        const ByteSpan bytes = slice(stream, at, 1U + read_sizes[read % read_sizes.size()]);
        framer.add({.bytes = bytes});
        at += bytes.size();
    }
    framer.flush();
    return cutting;
}

class Framing : public testing::TestWithParam<std::string> {};

TEST_P(Framing, DoesNotDependOnWhereTheReadsFallAndLosesNoByte) {
    for (std::uint32_t seed = 1; seed <= 4; ++seed) {
        const Bytes stream = sim::DamagedStream(sim::polling(GetParam(), 400, seed), 0.3, seed).bytes +
                             sim::random_bytes(700, seed) + Bytes(300, 0xFF);
        const Cutting whole = cut(GetParam(), stream);
        EXPECT_TRUE(whole.bytes == stream);
        EXPECT_TRUE(cut(GetParam(), stream, {0}).pieces == whole.pieces) << "a byte at a time, seed " << seed;
        EXPECT_TRUE(cut(GetParam(), stream, sim::random_bytes(97, seed)).pieces == whole.pieces)
            << "seed " << seed;
    }
}

TEST_P(Framing, RecoversTheIntactFramesBetweenDamagedOnes) {
    const sim::DamagedStream stream(sim::polling(GetParam(), 20'000, 7), 0.1, 7);
    std::set<std::size_t> good_ends;
    for (const auto& [end, kind, check, direction] : cut(GetParam(), stream.bytes).pieces) {
        if (kind == Kind::frame && check == Check::ok) good_ends.insert(end);
    }
    // PROFIBUS's token and acknowledgement have no checksum to go by.
    const auto is_lost = [&](const sim::DamagedStream::Sent& sent) {
        return sent.is_intact && sent.size > 3 && !good_ends.contains(sent.end);
    };
    EXPECT_LE(std::ranges::count_if(stream.sent, is_lost), 2);
}

TEST_P(Framing, FindsNextToNothingInRandomBytes) {
    const auto is_intact = [](const auto& piece) {
        return std::get<Kind>(piece) == Kind::frame && std::get<Check>(piece) == Check::ok;
    };
    EXPECT_LE(std::ranges::count_if(cut(GetParam(), sim::random_bytes(500'000, 3)).pieces, is_intact), 2);
}

TEST_P(Framing, IsDetectedWithNoByteLostEvenBehindNoise) {
    const Bytes stream = sim::random_bytes(20'000, 5) + sim::polling(GetParam(), 40, 5).bytes();
    const Records records = decode(stream);
    EXPECT_EQ(records.back()["protocol"], GetParam());
    EXPECT_EQ(joined_bytes(records), to_hex(stream));
    EXPECT_EQ(std::ranges::count(column(records, "check"), "ok"), 40);
}

INSTANTIATE_TEST_SUITE_P(All, Framing, testing::Values("hart", "modbus", "profibus"));

TEST(Modbus, LuckyFramesInLongNoiseDoNotMakeAFrameOfEverything) {
    const Object result =
        report(write_file(sim::polling("modbus", 100, 1).bytes() + sim::random_bytes(12'000'000, 1)));
    EXPECT_LT(result.number("totals.frames"), 200);
}

TEST(Detection, RandomBytesAreNoProtocolAndTheMessageSaysWhatToCheck) {
    for (const std::size_t size : {60U, 1000U, 300'000U}) {
        const Outcome outcome = bustap({write_file(sim::random_bytes(size, 11)), "-T", "json"});
        EXPECT_EQ(outcome.status, 0);
        EXPECT_THAT(outcome.err,
                    AllOf(HasSubstr("no protocol"), HasSubstr("bit rate"), HasSubstr("swapped")));
        EXPECT_THAT(column(parse_records(outcome.out), "protocol"), Each("null"));
    }
}

TEST(Detection, OneFrameIsEnoughWhenThereIsNothingElse) {
    EXPECT_THAT(bustap({write_file(read_pv)}).err, HasSubstr("detected HART"));
    EXPECT_THAT(bustap({write_file(read_registers)}).err, HasSubstr("detected Modbus"));
    EXPECT_THAT(bustap({write_file(hex("10 0A 02 49 55 16"))}).err, HasSubstr("detected PROFIBUS"));
}

}  // namespace
}  // namespace bustap::test
