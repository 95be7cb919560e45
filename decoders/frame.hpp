#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bytes.hpp"
#include "capture/can_frame.hpp"

namespace bustap {

enum class Direction : std::uint8_t { unknown, request, response, unsolicited };
enum class Check : std::uint8_t {
    ok,
    bad,
    truncated,
    absent,  ///< it was logged without its checksum
};

constexpr std::string_view to_string(Direction direction) {
    switch (direction) {
        case Direction::request: return "request";
        case Direction::response: return "response";
        case Direction::unsolicited: return "unsolicited";
        default: return "";
    }
}

constexpr Direction parse_direction(std::string_view text) {
    for (const Direction direction : {Direction::request, Direction::response, Direction::unsolicited}) {
        if (text == to_string(direction)) return direction;
    }
    return Direction::unknown;
}

constexpr std::string_view to_string(Check check) {
    switch (check) {
        case Check::bad: return "bad";
        case Check::truncated: return "truncated";
        case Check::absent: return "absent";
        default: return "ok";
    }
}

/// What a request and its reply share, where several can be open on one channel.
struct Conversation {
    std::uint16_t connection = 0;  ///< 0 on a serial line
    std::optional<std::uint16_t> transaction;

    bool operator==(const Conversation&) const = default;
};

struct Frame {
    ByteSpan bytes;
    Check check = Check::ok;
    Direction direction = Direction::unknown;
    std::optional<CanHeader> can;

    bool is_intact() const { return check == Check::ok || check == Check::absent; }

    /// The binding stops compiling when a member is added, so that none can be forgotten.
    bool operator==(const Frame& other) const {
        const auto& [own_bytes, own_check, own_direction, own_can] = *this;
        return own_check == other.check && own_direction == other.direction && own_can == other.can &&
               std::ranges::equal(own_bytes, other.bytes);
    }

    bool says_the_same(const Frame& other) const {
        return can == other.can && std::ranges::equal(bytes, other.bytes);
    }
};

/// A frame that outlives the buffer it came in.
class KeptFrame {
public:
    KeptFrame() = default;
    explicit KeptFrame(const Frame& frame) { keep(frame); }

    void keep(const Frame& frame) {
        frame_ = frame;
        bytes_.assign(frame.bytes.begin(), frame.bytes.end());
    }

    Frame frame() const { return {bytes_, frame_.check, frame_.direction, frame_.can}; }

private:
    Frame frame_;
    Bytes bytes_;
};

}  // namespace bustap
