#pragma once

#include <cstdint>
#include <deque>

#include "capture/source.hpp"

namespace bustap {

/// The times and line errors of bytes that are waiting to be framed, by their place in the stream.
class ByteTimes {
public:
    struct Stretch {
        Timestamp start;
        Timestamp end;
        Duration longest_pause{};
        bool line_error = false;
    };

    void add(const Chunk& chunk);

    /// Of the next byte to be taken, or one behind it.
    Timestamp start_of(std::size_t ahead) const;

    /// Who sent that byte. Of two wires, the first counts as the sending side.
    Side side_of(std::size_t ahead) const;
    Stretch take(std::size_t count);

private:
    struct Run {
        std::size_t size;
        Timestamp start;
        Timestamp end;
        bool line_error;
        Side side;

        Timestamp at(std::size_t offset) const;
    };

    /// The run that holds the byte, and its place in it.
    std::pair<const Run*, std::size_t> find(std::size_t ahead) const;

    std::deque<Run> runs_;
    std::size_t taken_ = 0;  ///< from the first run
};

}  // namespace bustap
