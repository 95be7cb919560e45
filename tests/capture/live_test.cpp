// Code that runs in two threads. It is also built for ThreadSanitizer.

#include <gmock/gmock.h>

#include <thread>

#include "capture/live/byte_stamper.hpp"
#include "capture/live/live_source.hpp"
#include "capture/live/serial_link.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/waiting.hpp"

namespace bustap::test {
namespace {

using namespace std::chrono_literals;

/// Takes inputs until one of this kind comes, and collects the bytes on the way.
template <typename Wanted>
std::optional<Wanted> take_until(Source& source, Bytes& bytes) {
    std::optional<Wanted> found;
    eventually([&] {
        for (Input input = source.next(1ms); !std::holds_alternative<Quiet>(input);
             input = source.next(1ms)) {
            if (const auto* chunk = std::get_if<Chunk>(&input)) append(bytes, chunk->bytes);
            if (const auto* wanted = std::get_if<Wanted>(&input)) return found = *wanted, true;
        }
        return false;
    });
    return found;
}

TEST(ErrorMarks, UndoesTheKernelsEscapesWhereverTheReadsFall) {
    // A good FF, a damaged 41, a break, and a plain 07, as termios(3) spells them.
    const Bytes escaped{0xFF, 0xFF, 0xFF, 0x00, 0x41, 0xFF, 0x00, 0x00, 0x07};
    for (std::size_t split = 0; split <= escaped.size(); ++split) {
        ErrorMarks marks;
        MarkedBytes all = marks.unescape(slice(escaped, 0, split));
        const MarkedBytes& rest = marks.unescape(slice(escaped, split));
        for (const std::size_t error : rest.errors) all.errors.push_back(all.bytes.size() + error);
        append(all.bytes, rest.bytes);
        EXPECT_EQ(all.bytes, (Bytes{0xFF, 0x41, 0x00, 0x07})) << split;
        EXPECT_THAT(all.errors, testing::ElementsAre(1, 2)) << split;
    }
}

TEST(ByteStamper, DatesAReadBackByItsLengthButNotPastTheReadBefore) {
    ByteStamper stamper;
    const Timestamp now(100s);
    const MarkedBytes read{Bytes(10, 0), {}};
    EXPECT_EQ(stamper.stamp(read, now, 1ms).front().start, now - 10ms);
    EXPECT_EQ(stamper.stamp(read, now + 2ms, 1ms).front().start, now);
}

TEST(ByteStamper, GivesADamagedByteAChunkOfItsOwn) {
    const MarkedBytes read{{1, 2, 3}, {1}};
    ByteStamper stamper;
    const std::vector<Chunk>& chunks = stamper.stamp(read, Timestamp(1s), 1ms);
    ASSERT_EQ(chunks.size(), 3);
    EXPECT_TRUE(!chunks[0].line_error && chunks[1].line_error && !chunks[2].line_error);
}

TEST(ArrivalQueue, SaysHowManyBytesItHadNoRoomFor) {
    ArrivalQueue queue(10'000);
    const Bytes kilobyte(1000, 0x55);
    for (int i = 0; i < 50; ++i) queue.push(Chunk{.bytes = kilobyte});
    std::uint64_t kept = 0;
    std::uint64_t lost = 0;
    while (const auto input = queue.pop(0s)) {
        if (const auto* chunk = std::get_if<Chunk>(&*input)) kept += chunk->bytes.size();
        if (const auto* gap = std::get_if<CaptureEvent>(&*input)) lost += gap->lost_bytes.value_or(0);
    }
    EXPECT_GT(lost, 0);
    EXPECT_EQ(kept + lost, 50'000);
}

TEST(LiveSource, KeepsReadingWhileNobodyTakesItsInput) {
    const Pty pty;
    const auto source = listen_on({serial_link(pty.path(), {}, Wire::only)}, LineSettings{});
    Bytes sent(1'000'000);
    for (std::size_t i = 0; i < sent.size(); ++i) sent[i] = static_cast<std::uint8_t>(i * 7 + i / 256);
    pty.send(sent);  // far more than the kernel buffers, so this ends only if the reader runs on its own
    Bytes heard;
    ASSERT_TRUE(
        eventually([&] { return take_until<Chunk>(*source, heard) && heard.size() >= sent.size(); }, 300s));
    EXPECT_TRUE(heard == sent);
    EXPECT_THAT(pty.received(), testing::IsEmpty());
}

TEST(LiveSource, RetunesFromAnotherThreadAndMarksThePlace) {
    const Pty pty;
    const auto source = listen_on({serial_link(pty.path(), {}, Wire::only)}, LineSettings{});
    source->retune({.bit_rate = 76'800});
    Bytes heard;
    EXPECT_EQ(take_until<Retuned>(*source, heard).value().line.value().bit_rate, 76'800);
    EXPECT_EQ(pty.bit_rate(), 76'800);
    EXPECT_TRUE(source->stop());
    EXPECT_TRUE(take_until<End>(*source, heard));
}

TEST(LiveSource, ReportsAPortThatGoesAway) {
    Pty pty;
    const auto source = listen_on({serial_link(pty.path(), {}, Wire::only)}, LineSettings{});
    pty.unplug();
    Bytes heard;
    EXPECT_EQ(take_until<CaptureEvent>(*source, heard).value().kind, CaptureEvent::Kind::port_lost);
}

}  // namespace
}  // namespace bustap::test
