// Code that runs in two threads. It is also built for ThreadSanitizer.

#include "output/records/stream_output.hpp"

#include <latch>

#include "analyzer/intake/intake.hpp"
#include "analyzer/pairing.hpp"
#include "output/records/csv_format.hpp"
#include "output/records/json_format.hpp"
#include "output/records/text_format.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

void pass_on_numbered(BatchRing& ring, std::uint64_t number) {
    Record record;
    record.n = number;
    ring.open().add(record);
    ring.pass_on();
}

TEST(BatchRing, DeliversInOrderThoughTheHelperIsOvertaken) {
    const auto work = [](RecordBatch& batch) { batch.text = std::to_string(batch.records().front().n); };
    std::latch helper_has_begun(1);
    std::latch caller_has_worked(3);
    Words delivered;
    BatchRing ring(
        [&](RecordBatch& batch) {
            work(batch);
            if (!caller_has_worked.try_wait()) caller_has_worked.count_down();
        },
        [&](RecordBatch& batch) {
            if (!helper_has_begun.try_wait()) helper_has_begun.count_down();
            caller_has_worked.wait();
            work(batch);
        },
        [&](const RecordBatch& batch) { delivered.push_back(batch.text); });
    Words expected;
    for (std::uint64_t number = 1; number <= 200; ++number) {
        pass_on_numbered(ring, number);
        helper_has_begun.wait();
        expected.push_back(std::to_string(number));
    }
    ring.drain();
    EXPECT_EQ(delivered, expected);
}

TEST(BatchRing, ThrowsToItsCallerWhatTheHelperThrew) {
    std::latch helper_has_begun(1);
    const auto fail = [&](RecordBatch& /*batch*/) {
        helper_has_begun.count_down();
        throw std::bad_alloc();
    };
    const auto rest = [](RecordBatch& /*batch*/) {};
    BatchRing ring(rest, fail, rest);
    const auto use = [&] {
        pass_on_numbered(ring, 1);
        helper_has_begun.wait();
        ring.drain();
    };
    EXPECT_THROW(use(), std::bad_alloc);
}

/// Words each record at once, with the dissector that observed it, and with a new format whose cache is
/// empty.
class DirectOutput final : public RecordSink {
public:
    DirectOutput(Dissector& dissector, const MakeFormat& make)
        : dissector_(dissector), make_(make), text_(make()->begin(dissector.capture())) {}

    void add(const Record& record) override {
        make_()->append(text_, record, dissector_, previous_.value_or(record.time));
        previous_ = record.time;
    }

    const std::string& text() const { return text_; }

private:
    Dissector& dissector_;
    MakeFormat make_;
    std::string text_;
    std::optional<Timestamp> previous_;
};

void expect_same_as_direct(const std::string& protocol, const MakeFormat& make, const Library& library) {
    const std::string path = fresh_path();
    Capture capture;
    Channel& channel = capture.channels.front();
    Dissector dissector(capture, library);
    DirectOutput direct(dissector, make);
    StreamOutput stream(OutputFile(path, true, nullptr), dissector, make);
    RecordFanOut both;
    both.attach(direct);
    both.attach(stream);
    Pairing pairing(dissector, both);
    Intake intake(capture, {}, library, pairing, [](const std::string& /*notice*/) {});
    const Timeline line = sim::polling(protocol, 500, 7);
    // The same frames come three times, but under another profile and with another clock.
    for (int round = 0; round < 3; ++round) {
        for (const Timeline::Burst& burst : line.bursts())
            intake.add(Chunk{burst.bytes, Timestamp(burst.start), Timestamp(burst.start)});
        if (round == 0) channel.clock = Clock::calendar;
        if (round == 1) channel.assignments.push_back({.profile = library.find("buerkert-mfc")});
        capture.note_change(channel);
    }
    intake.add(End{});
    both.finish();
    EXPECT_GT(direct.text().size(), 50) << protocol;
    EXPECT_TRUE(read_file(path) == direct.text()) << protocol;
}

TEST(StreamOutput, WritesWithTwoThreadsAndACacheWhatOneThreadWouldWithout) {
    const Library library;
    const auto text = [] {
        return std::make_unique<TextFormat>(TextOptions{.time_style = TimeStyle::delta});
    };
    const auto json = [] { return std::make_unique<JsonFormat>(); };
    const auto csv = [] { return std::make_unique<CsvFormat>(); };
    for (const char* const protocol : {"hart", "modbus", "profibus"}) {
        for (const MakeFormat& make : std::array<MakeFormat, 3>{text, json, csv})
            expect_same_as_direct(protocol, make, library);
    }
}

}  // namespace
}  // namespace bustap::test
