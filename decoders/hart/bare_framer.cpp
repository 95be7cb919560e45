// Without preambles, one place in 10,000 of any data passes for a frame. So a frame counts only where it
// begins at the end of another, or leads to the start of one.

#include "decoders/hart/bare_framer.hpp"

#include <algorithm>

#include "decoders/hart/message.hpp"

namespace bustap::hart {
namespace {

// Less than a frame with preambles gets, which also passes here.
constexpr int bare_evidence = 18;
constexpr std::size_t most_stray_preambles = 20;

struct BareCandidate {
    Delimiter delimiter{0};
    std::size_t end = 0;  ///< by its byte count; 0 if there is no header
    bool is_valid = false;
};

BareCandidate bare_candidate_at(Window& window, std::size_t start) {
    std::size_t at = start;
    while (at - start < most_stray_preambles && window.has(at + 1) && window[at] == preamble) ++at;
    if (!window.has(at + 1)) return {};
    const Delimiter delimiter{window[at]};
    const std::size_t body = at + delimiter.header_size();
    if (!delimiter.is_usual() || !window.has(body)) return {};
    if (delimiter.direction() != Direction::request && window[body - 1] < 2)
        return {};  // a reply has a status
    const std::size_t end = body + window[body - 1] + 1;
    return {delimiter, end, window.has(end) && checksum_of(window.bytes(at, end)) == 0};
}

class BareFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        const BareCandidate frame = bare_candidate_at(window, 0);
        if (frame.end == 0 || (!frame.is_valid && !(is_in_step_ && has_frame_)))
            return FrameMatch::noise(hopeless_bytes(window.all()));
        const Direction direction = frame.delimiter.direction();
        if (frame.is_valid && is_in_step_ && has_frame_)
            return FrameMatch::frame(frame.end, Check::ok, direction, bare_evidence);
        const bool leads_on = window.ends_at(frame.end) ||
                              (window.has(frame.end) && bare_candidate_at(window, frame.end).is_valid);
        if (frame.is_valid && (leads_on || has_frame_))
            return FrameMatch::frame(frame.end, Check::ok, direction,
                                     leads_on && is_in_step_ ? bare_evidence : 0);
        if (frame.is_valid) return FrameMatch::noise(1);
        if (leads_on) return FrameMatch::frame(frame.end, Check::bad, direction, 0);
        std::size_t end = 1;
        while (end < frame.end && window.has(end + 1) && !bare_candidate_at(window, end).is_valid) ++end;
        return FrameMatch::frame(end, end == frame.end ? Check::bad : Check::truncated, direction, 0);
    }

    void accept(const FrameMatch& match, const Window& /*window*/) override {
        is_in_step_ = match.is_frame;
        has_frame_ = has_frame_ || match.is_frame;
    }

    void restart() override { is_in_step_ = true; }

private:
    static std::size_t hopeless_bytes(ByteSpan bytes) {
        const auto may_begin = [](std::uint8_t byte) {
            return byte == preamble || Delimiter{byte}.is_usual();
        };
        return static_cast<std::size_t>(std::find_if(bytes.begin() + 1, bytes.end(), may_begin) -
                                        bytes.begin());
    }

    bool is_in_step_ = true;
    bool has_frame_ = false;
};

}  // namespace

std::unique_ptr<Framer> make_bare_framer() {
    return std::make_unique<BareFramer>();
}

}  // namespace bustap::hart
