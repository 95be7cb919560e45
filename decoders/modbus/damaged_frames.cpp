// With no delimiter, a damaged frame differs from noise only by looking like the frames around it.

#include <algorithm>
#include <array>

#include "decoders/modbus/expectation.hpp"

namespace bustap::modbus {
namespace {

constexpr int damaged_evidence = 14;
constexpr int miscomputed_evidence = 18;

struct Guess {
    std::size_t end = 0;
    Direction direction = Direction::request;
};

class DamageFinder {
public:
    DamageFinder(Window& window, const Expectation& expectation)
        : window_(window), expectation_(expectation) {}

    std::optional<FrameMatch> find() {
        const Header header{window_[0], window_[1]};
        if (const auto miscomputed = by_mistake(header))
            return FrameMatch::frame(miscomputed->end, Check::bad, miscomputed->direction,
                                     miscomputed_evidence);
        if (const auto clipped = expectation_.is_familiar(header) ? std::nullopt : clipped_request())
            return clipped;
        const bool is_familiar = expectation_.is_familiar(header) && has_rules(header.plain_function());
        std::optional<Guess> guess = is_familiar ? by_rules(header) : by_repair();
        if (!guess && expectation_.noise == 0) guess = by_fit(header);
        if (!guess) return std::nullopt;
        const std::size_t end = true_end(guess->end);
        if (end < 2) return std::nullopt;
        const bool is_whole = end == guess->end && end >= shortest_frame && !lacks_a_byte_;
        return FrameMatch::frame(end, is_whole ? Check::bad : Check::truncated, guess->direction,
                                 damaged_evidence);
    }

private:
    bool familiar_frame_at(std::size_t start) {
        if (!window_.has(start + 2)) return false;
        const Header header{window_[start], window_[start + 1], start + 2};
        return expectation_.is_familiar(header) &&
               (request_shape(window_, header).is_plausible || response_shape(window_, header).is_plausible);
    }

    bool next_frame_at(std::size_t start) {
        return window_.ends_at(start) || standard_frame_at(window_, start) || familiar_frame_at(start);
    }

    /// It ends early where an intact frame begins inside it; and where only a familiar one does, if nothing
    /// begins at its own end.
    std::size_t true_end(std::size_t claimed) {
        std::optional<std::size_t> familiar;
        std::size_t end = 1;
        for (; end < claimed && window_.has(end + 1) && !standard_frame_at(window_, end); ++end) {
            if (!familiar && end >= 2 && familiar_frame_at(end)) familiar = end;
        }
        const bool fits = (end == claimed && next_frame_at(end)) || end + 1 == claimed;
        return fits ? end : familiar.value_or(end);
    }

    /// The likeliest first. Damage may have hit a count, so the open request is believed before the frame
    /// itself.
    std::array<Guess, 3> guesses(const Header& header) {
        const Shape request = request_shape(window_, header);
        const Shape response = response_shape(window_, header);
        const Guess as_request{request.end, Direction::request};
        const Guess as_response{response.end, Direction::response};
        if (expectation_.awaits(header, window_) || header.is_exception()) {
            const bool knows_length = expectation_.reply_length != 0 && !header.is_exception();
            return {Guess{knows_length ? std::min(expectation_.reply_length, longest_frame) : response.end,
                          Direction::response},
                    as_response, as_request};
        }
        if (request.is_plausible || !response.is_plausible) return {as_request, as_response, Guess{}};
        return {as_response, as_request, Guess{}};
    }

    Guess by_rules(const Header& header) {
        const std::array<Guess, 3> all = guesses(header);
        for (const Guess& guess : all) {
            if (guess.end != 0 && true_end(guess.end) == guess.end && next_frame_at(guess.end)) return guess;
        }
        constexpr std::size_t usual_length = 8;
        return {all.front().end != 0 ? all.front().end : usual_length, all.front().direction};
    }

    /// A frame of the standard's shape, whose sender computes the CRC in a usual wrong way.
    std::optional<Guess> by_mistake(const Header& header) {
        if (expectation_.noise > 0 || !has_rules(header.plain_function())) return std::nullopt;
        for (const Guess& guess : guesses(header)) {
            if (guess.end != 0 && window_.has(guess.end) &&
                !crc_mistake(window_.bytes(0, guess.end)).empty() && true_end(guess.end) == guess.end)
                return guess;
        }
        return std::nullopt;
    }

    /// Where a request that begins there would end, if the first byte of its CRC is right; otherwise 0.
    std::size_t nearly_valid_end(std::size_t start) {
        if (!window_.has(start + 2) || !has_rules(window_[start + 1])) return 0;
        const Shape shape = request_shape(window_, {window_[start], window_[start + 1], start + 2});
        if (!shape.is_plausible || !window_.has(shape.end - 1)) return 0;
        return (crc_of(window_.bytes(start, shape.end - 2)) & 0xFFU) == window_[shape.end - 2] ? shape.end
                                                                                               : 0;
    }

    /// A master that spoils the last byte of every request leaves no intact frame to be familiar from.
    std::optional<FrameMatch> clipped_request() {
        const std::size_t whole = expectation_.noise == 0 ? nearly_valid_end(0) : 0;
        for (std::size_t end = whole; whole != 0 && end + 1 >= whole; --end) {
            if (window_.ends_at(end) || nearly_valid_end(end) != 0)
                return FrameMatch::frame(end, end == whole ? Check::bad : Check::truncated,
                                         Direction::request, miscomputed_evidence);
        }
        return std::nullopt;
    }

    /// The first frames of a capture have nothing to be familiar from, so they must fit exactly.
    std::optional<Guess> by_fit(const Header& header) {
        const auto fits = [&](const Shape& shape) {
            return shape.is_plausible && true_end(shape.end) == shape.end &&
                   (window_.ends_at(shape.end) || standard_frame_at(window_, shape.end));
        };
        if (!has_rules(header.plain_function())) return std::nullopt;
        if (const Shape request = request_shape(window_, header); fits(request))
            return Guess{request.end, Direction::request};
        if (const Shape response = response_shape(window_, header); fits(response))
            return Guess{response.end, Direction::response};
        return std::nullopt;
    }

    std::optional<Guess> valid_as(const Header& header) {
        if (!expectation_.is_familiar(header)) return std::nullopt;
        for (const Guess& guess : guesses(header)) {
            if (guess.end <= 32 || response_shape(window_, header).is_plausible ||
                request_shape(window_, header).is_plausible) {
                if (is_valid(window_, header, guess.end)) return guess;
            }
        }
        return std::nullopt;
    }

    /// The CRC is right for a familiar header, from which one bit is flipped or one byte is lost.
    std::optional<Guess> by_repair() {
        const std::uint8_t first = window_[0];
        const std::uint8_t second = window_[1];
        for (unsigned bit = 1; bit <= 0x80; bit <<= 1U) {
            if (const auto guess = valid_as({static_cast<std::uint8_t>(first ^ bit), second})) return guess;
            if (const auto guess = valid_as({first, static_cast<std::uint8_t>(second ^ bit)})) return guess;
        }
        if (!expectation_.units[first] && !expectation_.functions[first & 0x7FU]) return std::nullopt;
        for (unsigned byte = 0; byte <= 0xFF; ++byte) {
            const auto lost = static_cast<std::uint8_t>(byte);
            auto guess = valid_as({lost, first, 1});
            if (!guess) guess = valid_as({first, lost, 1});
            lacks_a_byte_ = guess.has_value();
            if (guess) return guess;
        }
        return std::nullopt;
    }

    Window& window_;
    const Expectation& expectation_;
    bool lacks_a_byte_ = false;
};

}  // namespace

std::optional<FrameMatch> find_damaged_frame(Window& window, const Expectation& expectation) {
    return DamageFinder(window, expectation).find();
}

}  // namespace bustap::modbus
