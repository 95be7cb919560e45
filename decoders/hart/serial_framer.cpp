// A frame is two or more FF, a delimiter, and as many bytes as its count says. An XOR lets one damaged frame
// in 256 pass, and data may hold a whole valid frame, so where candidates overlap, what follows them decides.

#include "decoders/hart/serial_framer.hpp"

#include <algorithm>
#include <array>

#include "decoders/hart/message.hpp"

namespace bustap::hart {
namespace {

// The standard allows 20; more FF than this are an idle or stuck line.
constexpr std::size_t most_preambles = 64;
constexpr int intact_evidence = 28;
constexpr int damaged_evidence = 18;

struct Candidate {
    std::size_t delimiter;
    std::size_t end;  ///< by its byte count; past the window if it is cut off
    bool valid;
};

/// Reads the bytes from `at` as if the first of them were `delimiter`.
Candidate read_candidate(Window& window, std::size_t at, Delimiter delimiter) {
    const std::size_t body = at + delimiter.header_size();
    if (!window.has(body)) return {at, body + 1, false};
    const std::size_t end = body + window[body - 1] + 1;
    return {at, end, window.has(end) && checksum_of(window.bytes(at + 1, end)) == delimiter.byte};
}

/// The candidate whose delimiter is at `at`, behind two preambles. An unusual delimiter needs a valid
/// checksum.
std::optional<Candidate> candidate_at(Window& window, std::size_t at) {
    if (window[at - 2] != preamble || !window.has(at) || window[at - 1] != preamble || !window.has(at + 1))
        return std::nullopt;
    const Delimiter delimiter{window[at]};
    if (delimiter.direction() == Direction::unknown) return std::nullopt;
    const Candidate candidate = read_candidate(window, at, delimiter);
    return candidate.valid || delimiter.is_usual() ? std::optional(candidate) : std::nullopt;
}

/// Where the delimiter is, if preambles begin at `start`.
std::optional<std::size_t> skip_preambles(Window& window, std::size_t start) {
    std::size_t at = start;
    while (at - start <= most_preambles && window.has(at + 1) && window[at] == preamble) ++at;
    return at - start >= 2 && window.has(at + 1) ? std::optional(at) : std::nullopt;
}

bool frame_starts_at(Window& window, std::size_t start) {
    const auto delimiter = skip_preambles(window, start);
    return delimiter && Delimiter{window[*delimiter]}.is_usual();
}

bool valid_frame_starts_at(Window& window, std::size_t start) {
    const auto delimiter = skip_preambles(window, start);
    const auto candidate = delimiter ? candidate_at(window, *delimiter) : std::nullopt;
    return candidate && candidate->valid;
}

bool outvotes(Window& window, const Candidate& rival, const Candidate& frame) {
    // The rival runs on past the frame: the frame is a cut-off one that passed by luck, unless the rival in
    // turn would destroy a valid frame behind it.
    if (rival.end >= frame.end) return rival.end == frame.end || !valid_frame_starts_at(window, frame.end);
    // The rival lies inside. It is only data, unless traffic goes on behind it and not behind the frame.
    const bool frame_fits = window[frame.end - 1] != preamble &&
                            (frame_starts_at(window, frame.end) || window.ends_at(frame.end));
    return frame_starts_at(window, rival.end) && !frame_fits;
}

bool is_outvoted(Window& window, const Candidate& frame) {
    for (std::size_t first = frame.delimiter + 1; first < frame.end; ++first) {
        if (window[first] != preamble) continue;
        const auto rival = candidate_at(window, first + 2);
        if (rival && rival->valid && outvotes(window, *rival, frame)) return true;
    }
    return false;
}

/// A damaged frame ends where its count says, or where another frame begins inside it.
std::size_t damaged_end(Window& window, const Candidate& frame) {
    const std::size_t end = window.clamp(frame.end);
    std::optional<std::size_t> first_inner;
    for (std::size_t start = frame.delimiter + 1; start < end; ++start) {
        if (window[start] != preamble || window[start - 1] == preamble) continue;
        if (valid_frame_starts_at(window, start)) return first_inner.value_or(start);
        if (!first_inner && frame_starts_at(window, start)) first_inner = start;
    }
    // What looked like the start of a frame is only data if the count leads straight to the next one.
    const bool fits = end == frame.end && window[end - 1] != preamble &&
                      (frame_starts_at(window, end) || window.ends_at(end));
    return fits ? end : first_inner.value_or(end);
}

/// A frame whose checksum is right for another delimiter than the one that it has.
std::optional<FrameMatch> with_damaged_delimiter(Window& window, std::size_t at) {
    constexpr std::array<std::uint8_t, 6> usual{0x02, 0x06, 0x82, 0x86, 0x01, 0x81};
    for (const std::uint8_t byte : usual) {
        if (!std::has_single_bit(static_cast<unsigned>(byte ^ window[at]))) continue;
        const Candidate repaired = read_candidate(window, at, {byte});
        if (repaired.valid && damaged_end(window, repaired) == repaired.end) {
            return FrameMatch::frame(repaired.end, Check::bad, Delimiter{byte}.direction(), damaged_evidence);
        }
    }
    return std::nullopt;
}

/// The bytes that cannot be the start of a frame, whatever follows them.
std::size_t leading_noise(ByteSpan bytes) {
    const std::string_view text = as_text(bytes);
    const std::size_t start =
        std::min(text.find("\xFF\xFF"), text.size() - (bytes.back() == preamble ? 1 : 0));
    if (start > 0) return start;
    const std::size_t run = std::min(text.find_first_not_of('\xFF'), text.size());
    return run > most_preambles ? run - most_preambles : 0;
}

class HartFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        if (const std::size_t noise = leading_noise(window.all())) return FrameMatch::noise(noise);
        const auto delimiter = skip_preambles(window, 0);
        if (!delimiter) return FrameMatch::noise(1);

        const auto frame = candidate_at(window, *delimiter);
        if (!frame) return with_damaged_delimiter(window, *delimiter).value_or(FrameMatch::noise(*delimiter));
        const Direction direction = Delimiter{window[*delimiter]}.direction();
        if (frame->valid && !is_outvoted(window, *frame))
            return {frame->end, true, Check::ok, direction, intact_evidence, *delimiter - 2};

        const std::size_t end = damaged_end(window, *frame);
        if (end < frame->end) return FrameMatch::frame(end, Check::truncated, direction, damaged_evidence);
        return FrameMatch::frame(end, frame->valid ? Check::ok : Check::bad, direction, damaged_evidence);
    }
};

}  // namespace

std::unique_ptr<Framer> make_serial_framer() {
    return std::make_unique<HartFramer>();
}

}  // namespace bustap::hart
