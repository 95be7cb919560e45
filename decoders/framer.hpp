#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "base/time.hpp"
#include "capture/side.hpp"
#include "decoders/frame.hpp"

namespace bustap {

/// The bytes that are not yet accounted for. A framer learns how many there are only through `has`, which
/// notes when an answer could change with more of them. So its verdict cannot depend on where the reads fell.
class Window {
public:
    /// `closed`: nothing that follows belongs with these bytes, because the input ended or fell silent.
    Window(ByteSpan bytes, bool closed) : bytes_(bytes), closed_(closed) {}

    bool has(std::size_t count) {
        if (count <= bytes_.size()) return true;
        starved_ = starved_ || !closed_;
        return false;
    }

    /// Whether exactly `count` bytes come before the end or the silence.
    bool ends_at(std::size_t count) { return has(count) && !has(count + 1); }

    /// The lesser of `count` and the number of bytes.
    std::size_t clamp(std::size_t count) { return has(count) ? count : bytes_.size(); }

    std::uint8_t operator[](std::size_t offset) const { return bytes_[offset]; }
    ByteSpan bytes(std::size_t offset, std::size_t end) const { return bytes_.subspan(offset, end - offset); }

    /// For skipping noise, which may be cut anywhere.
    ByteSpan all() const { return bytes_; }

    bool starved() const { return starved_; }

    /// How long the line was idle before the first byte, if that is known.
    std::optional<Duration> idle_before;
    Side side = Side::unknown;  ///< where a wire or a log's label tells the two senders apart

    bool master_sends = false;  ///< the sending side is a network's client, and so nearly always the master

private:
    ByteSpan bytes_;
    bool closed_;
    bool starved_ = false;
};

/// What the first bytes of a window are.
struct FrameMatch {
    std::size_t length = 0;
    bool is_frame = false;
    Check check = Check::ok;
    Direction direction = Direction::unknown;
    int evidence = 0;                 ///< about -log2 of the chance that random bytes would look like this
    std::size_t spare_preambles = 0;  ///< leading bytes that the frame can do without

    static FrameMatch noise(std::size_t length) { return {.length = length}; }
    static FrameMatch frame(std::size_t length, Check check, Direction direction, int evidence) {
        return {length, true, check, direction, evidence};
    }
};

/// Finds the frames in a stream of bytes, with no need of timing.
class Framer {
public:
    virtual ~Framer() = default;

    /// Says what a non-empty window begins with. The result must be ignored if the window starved.
    virtual FrameMatch judge(Window& window) const = 0;

    /// The match is final, and its bytes are consumed.
    virtual void accept(const FrameMatch& /*match*/, const Window& /*window*/) {}

    /// The next byte does not continue a frame: the line was silent, or bytes were lost.
    virtual void restart() {}

    /// Whole frames may have been lost, so no request is known to be open.
    virtual void forget_order() {}
};

}  // namespace bustap
