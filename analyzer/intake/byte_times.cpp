#include "analyzer/intake/byte_times.hpp"

#include <algorithm>

namespace bustap {

Timestamp ByteTimes::Run::at(std::size_t offset) const {
    if (start == end || offset == size) return end;
    return start + times((end - start) / static_cast<Duration::rep>(size), offset);
}

void ByteTimes::add(const Chunk& chunk) {
    if (chunk.bytes.empty()) return;
    const Side side_of_wire = chunk.wire == Wire::first ? Side::sent : Side::received;
    runs_.push_back({chunk.bytes.size(), chunk.start, chunk.end, chunk.line_error,
                     chunk.wire == Wire::only ? chunk.side : side_of_wire});
}

std::pair<const ByteTimes::Run*, std::size_t> ByteTimes::find(std::size_t ahead) const {
    ahead += taken_;
    auto run = runs_.begin();
    for (; ahead >= run->size; ++run) ahead -= run->size;
    return {&*run, ahead};
}

Timestamp ByteTimes::start_of(std::size_t ahead) const {
    const auto [run, offset] = find(ahead);
    return run->at(offset);
}

Side ByteTimes::side_of(std::size_t ahead) const {
    return find(ahead).first->side;
}

ByteTimes::Stretch ByteTimes::take(std::size_t count) {
    Stretch stretch{.start = runs_.front().at(taken_)};
    stretch.end = stretch.start;
    while (count > 0) {
        const Run& run = runs_.front();
        if (taken_ == 0) stretch.longest_pause = std::max(stretch.longest_pause, run.start - stretch.end);
        const std::size_t part = std::min(count, run.size - taken_);
        count -= part;
        taken_ += part;
        stretch.end = std::max(stretch.end, run.at(taken_));
        stretch.line_error = stretch.line_error || run.line_error;
        if (taken_ == run.size) {
            runs_.pop_front();
            taken_ = 0;
        }
    }
    return stretch;
}

}  // namespace bustap
