#pragma once

#include <cstdint>
#include <vector>

#include "base/bytes.hpp"

namespace bustap {

/// Bytes as they were on the line.
struct MarkedBytes {
    Bytes bytes;
    std::vector<std::size_t> errors;  ///< the places in `bytes` that came with a line error, in order
};

/// Undoes the kernel's PARMRK escapes: FF FF is a good FF, and FF 00 X is a damaged X or a break.
/// An escape may be split across reads.
class ErrorMarks {
public:
    const MarkedBytes& unescape(ByteSpan read);

private:
    enum class State : std::uint8_t { plain, after_ff, after_ff_00 };

    State state_ = State::plain;
    MarkedBytes result_;
};

}  // namespace bustap
