// The framers alone, on bytes in memory.

#include <benchmark/benchmark.h>

#include "analyzer/intake/line_framer.hpp"
#include "tests/simulator/traffic.hpp"

namespace bustap::bench {
namespace {

class Counter final : public SegmentSink {
public:
    void add(const Segment& /*segment*/) override { benchmark::DoNotOptimize(++segments_); }

private:
    std::size_t segments_ = 0;
};

/// The argument is the percentage of frames that are hit.
void frame(benchmark::State& state, const char* protocol) {
    const Bytes bytes =
        sim::DamagedStream(sim::polling(protocol, 50'000, 1), static_cast<double>(state.range(0)) / 100, 1)
            .bytes;
    const Channel channel{};
    Counter counter;
    LineFramer framer(find_protocol(protocol)->usual_framing(), channel, counter);
    while (state.KeepRunning()) {
        constexpr std::size_t read_size = 16'384;
        for (std::size_t at = 0; at < bytes.size(); at += read_size)
            framer.add({.bytes = slice(bytes, at, read_size)});
    }
    state.SetBytesProcessed(state.iterations() * static_cast<std::int64_t>(bytes.size()));
}

BENCHMARK_CAPTURE(frame, hart, "hart")->Arg(0)->Arg(10);
BENCHMARK_CAPTURE(frame, modbus, "modbus")->Arg(0)->Arg(10);
BENCHMARK_CAPTURE(frame, profibus, "profibus")->Arg(0)->Arg(10);

}  // namespace
}  // namespace bustap::bench
