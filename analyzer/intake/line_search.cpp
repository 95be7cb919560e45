#include "analyzer/intake/line_search.hpp"

#include <array>
#include <bit>

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr LineSettings at(std::uint32_t bit_rate, Parity parity = Parity::none) {
    return {.bit_rate = bit_rate, .parity = parity};
}

// Listening with no parity loses nothing of a line that has it, apart from line errors. Listening with parity
// garbles a line that has none. So each rate is tried without, except where only HART modems or PROFIBUS use
// it; and the commonest with parity too, for adapters that lose their place after a framing error.
constexpr std::array usual{
    at(9600),
    at(19200),
    at(19200, Parity::even),
    at(1200, Parity::odd),
    at(9600, Parity::even),
    LineSettings{9600, 7, Parity::even},
    LineSettings{19200, 7, Parity::even},
    at(38400),
    at(115200),
    at(57600),
    at(4800),
    at(2400),
    at(1200),
    at(187500, Parity::even),
    at(500000, Parity::even),
    at(1500000, Parity::even),
    at(93750, Parity::even),
    at(45450, Parity::even),
    at(38400, Parity::even),
    at(115200, Parity::even),
    at(76800),
    at(230400),
    at(3000000, Parity::even),
};

// A trial fails after this many bytes without a frame, or this long after its first byte.
constexpr std::size_t most_bytes = 640;
constexpr Duration longest_trial = 1200ms;
constexpr double tolerable_line_errors = 0.05;

}  // namespace

LineSettings LineSearch::first() {
    return usual.front();
}

LineSearch::LineSearch(const Channel& channel) : channel_(channel), candidates_(usual.size()) {}

LineSearch::Step LineSearch::add(const Chunk& chunk) {
    if (awaited_) return {};
    if (!trial_.candidates) {
        trial_.candidates = std::make_unique<FramingTrial>(channel_, channel_.protocol);
        trial_.first_byte = chunk.start;
    }
    trial_.last_byte = chunk.end;
    if (chunk.line_error) trial_.line_errors += chunk.bytes.size();
    for (const std::uint8_t byte : chunk.bytes) {
        if (byte >= 0x80) ++trial_.with_top_bit;
        if (std::popcount(byte) % 2 == 0) ++trial_.with_even_parity;
    }
    trial_.candidates->add(chunk);
    return judge(trial_.candidates->winner(FramingTrial::Proof::clear), chunk.end);
}

LineSearch::Step LineSearch::idle_until(Timestamp time) {
    if (awaited_ || !trial_.candidates || time - trial_.last_byte < silence_that_ends_a_frame(channel_))
        return {};
    trial_.candidates->flush();
    return judge(trial_.candidates->winner(FramingTrial::Proof::enough), time);
}

LineSearch::Step LineSearch::judge(const Framing* winner, Timestamp now) {
    const std::uint64_t bytes = trial_.candidates->bytes();
    if (winner == nullptr) {
        if (bytes < most_bytes &&
            now - trial_.first_byte.value_or(now) < longest_trial + channel_.time_on_wire(64))
            return {};
        trial_.candidates->flush();
        winner = trial_.candidates->winner(FramingTrial::Proof::enough);
        if (winner == nullptr) return move_on();
    }
    if (const auto seven_bits = winner->is_text ? settings_by_top_bit() : std::nullopt)
        return {.retune = seven_bits, .found = true, .knows_parity = true};
    const double errors = static_cast<double>(trial_.line_errors) / static_cast<double>(bytes);
    if (errors <= tolerable_line_errors) return {.found = true};
    const LineSettings line = channel_.line.value_or(first());
    if (!cleanest_) {
        for (const Parity parity : {Parity::none, Parity::odd, Parity::even}) {
            if (parity != line.parity) parities_left_.push_back({line.bit_rate, line.data_bits, parity});
        }
    }
    if (!cleanest_ || errors < cleanest_->first) cleanest_.emplace(errors, line);
    return move_on();
}

/// With eight data bits, the parity or the second stop bit of a line that has seven is heard as the top bit.
std::optional<LineSettings> LineSearch::settings_by_top_bit() const {
    const auto bytes = static_cast<std::size_t>(trial_.candidates->bytes());
    const auto is_nearly_all = [&](std::size_t count) { return 10 * count >= 9 * bytes; };
    if (is_nearly_all(bytes - trial_.with_top_bit)) return std::nullopt;
    const std::uint32_t rate = channel_.line.value_or(first()).bit_rate;
    if (is_nearly_all(trial_.with_top_bit)) return LineSettings{rate, 7, Parity::none, 2};
    return LineSettings{rate, 7, 2 * trial_.with_even_parity > bytes ? Parity::even : Parity::odd};
}

LineSearch::Step LineSearch::move_on() {
    if (!cleanest_) return move_to(usual.at(++trials_ % usual.size()));
    if (parities_left_.empty()) return {.retune = cleanest_->second, .found = true};
    const LineSettings next = parities_left_.back();
    parities_left_.pop_back();
    return move_to(next);
}

LineSearch::Step LineSearch::move_to(const LineSettings& line) {
    awaited_ = line;
    trial_ = {};
    return {.retune = line};
}

LineSearch::Step LineSearch::retuned() {
    const bool refused = awaited_ && awaited_ != channel_.line;
    awaited_.reset();
    return refused ? move_on() : Step{};
}

}  // namespace bustap
