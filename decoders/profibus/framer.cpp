// Telegrams with data have delimiters at both ends and a checksum. The token and the short acknowledgement
// have neither, so they count only where the traffic around them calls for one.

#include "decoders/profibus/framer.hpp"

#include <algorithm>
#include <array>
#include <bitset>

#include "decoders/profibus/telegram.hpp"

namespace bustap::profibus {
namespace {

constexpr int damaged_evidence = 14;
constexpr int token_evidence = 8;
constexpr std::size_t token_size = 3;
constexpr std::size_t most_junk = 2;

struct Extent {
    std::size_t body = 0;  ///< where the destination is
    std::size_t end = 0;
};

bool is_delimiter(std::uint8_t byte) {
    return byte == no_data || byte == variable_data || byte == eight_bytes || byte == token ||
           byte == short_acknowledgement;
}

/// Where a telegram at `start` would lie if it began with `delimiter`. Its length is said twice, and `copy`
/// picks one.
std::optional<Extent> extent_of(Window& window, std::size_t start, std::uint8_t delimiter,
                                std::size_t copy = 1) {
    if (delimiter == no_data) return Extent{start + 1, start + 6};
    if (delimiter == eight_bytes) return Extent{start + 1, start + 14};
    if (delimiter != variable_data || !window.has(start + 4)) return std::nullopt;
    const std::size_t length = window[start + copy];
    return length >= 3 && length <= 249 ? std::optional(Extent{start + 4, start + length + 6}) : std::nullopt;
}

bool ends_well(Window& window, const Extent& extent) {
    return window.has(extent.end) && window[extent.end - 1] == end_delimiter &&
           checksum_of(window.bytes(extent.body, extent.end - 2)) == window[extent.end - 2];
}

std::optional<Extent> valid_at(Window& window, std::size_t start) {
    if (!window.has(start + 1)) return std::nullopt;
    const auto extent = extent_of(window, start, window[start]);
    const bool begins_well =
        extent && (window[start] != variable_data ||
                   (window[start + 1] == window[start + 2] && window[start + 3] == variable_data));
    return begins_well && ends_well(window, *extent) ? extent : std::nullopt;
}

bool token_shape_at(Window& window, std::size_t start) {
    return window.has(start + 1) && window[start] == token && window.has(start + token_size) &&
           window[start + 1] < broadcast && window[start + 2] < broadcast;
}

Direction direction_of(Window& window, std::size_t body) {
    if (!window.has(body + 3)) return Direction::unknown;
    return Control{window[body + 2]}.is_request() ? Direction::request : Direction::response;
}

class ProfibusFramer final : public Framer {
public:
    FrameMatch judge(Window& window) const override {
        if (const auto extent = valid_at(window, 0); extent && !is_outvoted(window, *extent)) {
            return FrameMatch::frame(extent->end, Check::ok, direction_of(window, extent->body),
                                     window[0] == variable_data ? 40 : 24);
        }
        if (is_acknowledgement(window)) return FrameMatch::frame(1, Check::ok, Direction::response, 0);
        if (is_token(window))
            return FrameMatch::frame(token_size, Check::ok, Direction::unsolicited, token_evidence);
        if (const auto match = damaged(window)) return *match;
        if (noise_ <= most_junk) return FrameMatch::noise(1);
        const ByteSpan rest = window.all().subspan(1);
        return FrameMatch::noise(
            1 + static_cast<std::size_t>(std::ranges::find_if(rest, is_delimiter) - rest.begin()));
    }

    void accept(const FrameMatch& match, const Window& window) override {
        noise_ = match.is_frame ? 0 : std::min<std::size_t>(noise_ + match.length, 1000);
        if (!match.is_frame) return;
        const Telegram telegram({window.bytes(0, match.length), match.check});
        awaits_reply_ = match.direction == Direction::request &&
                        (match.check != Check::ok || telegram.control().wants_reply());
        if (match.check == Check::ok && telegram.header.bytes.size() >= 2)
            stations_[telegram.source()] = true;
    }

    void restart() override { noise_ = 0; }

    void forget_order() override { awaits_reply_ = false; }

private:
    /// A cut-off telegram passes one time in 256 if its length happens to lead to the end of a later one.
    static bool is_outvoted(Window& window, const Extent& extent) {
        for (std::size_t start = 1; start + 6 <= extent.end; ++start) {
            if (window[start] != no_data && window[start] != variable_data && window[start] != eight_bytes)
                continue;
            const auto rival = extent_of(window, start, window[start]);
            if (rival && rival->end == extent.end && valid_at(window, start)) return true;
        }
        return false;
    }

    bool known_token_at(Window& window, std::size_t start) const {
        return token_shape_at(window, start) && stations_[window[start + 1]] && stations_[window[start + 2]];
    }

    bool frame_follows(Window& window, std::size_t start) const {
        return window.ends_at(start) || valid_at(window, start) || known_token_at(window, start);
    }

    bool is_acknowledgement(Window& window) const {
        return window[0] == short_acknowledgement && awaits_reply_ &&
               (noise_ == 0 || (noise_ <= most_junk && next_is_no_reply(window)));
    }

    bool next_is_no_reply(Window& window) const {
        for (std::size_t start = 1; start <= 1 + most_junk; ++start) {
            if (const auto next = valid_at(window, start))
                return direction_of(window, next->body) == Direction::request;
            if (frame_follows(window, start)) return true;
        }
        return false;
    }

    bool is_token(Window& window) const {
        if (!token_shape_at(window, 0)) return false;
        if (valid_at(window, 1) || valid_at(window, 2)) return false;  // it was cut off
        if (known_token_at(window, 0) && noise_ <= most_junk) return true;
        // Whoever gets the token speaks next; or its sender does, passing it again.
        const auto is_holder = [&](std::uint8_t source) {
            return (source & 0x7FU) == window[1] || (source & 0x7FU) == window[2];
        };
        if (const auto next = valid_at(window, token_size)) return is_holder(window[next->body + 1]);
        if (token_shape_at(window, token_size)) return is_holder(window[token_size + 2]);
        return noise_ == 0 && window.ends_at(token_size);
    }

    /// What it would be, if it resembles a telegram enough.
    std::optional<Extent> resemblance(Window& window) const {
        const auto has_known_stations = [&](const Extent& extent) {
            const auto is_known = [&](std::size_t at) {
                return window.has(at + 1) && stations_[window[at] & 0x7FU];
            };
            return is_known(extent.body + 1) || (noise_ == 0 && is_known(extent.body));
        };
        for (const std::size_t copy : {1U, 2U}) {
            const auto extent = extent_of(window, 0, window[0], copy);
            if (!extent) continue;
            const bool begins_well =
                window[0] == variable_data && window[1] == window[2] && window[3] == variable_data;
            const bool closes = (noise_ == 0 || window[0] == variable_data) && window.has(extent->end) &&
                                window[extent->end - 1] == end_delimiter;
            if (begins_well || ends_well(window, *extent) || (closes && frame_follows(window, extent->end)))
                return extent;
            if (window[0] == variable_data ? copy == 2 && noise_ == 0 && stations_.any()
                                           : has_known_stations(*extent) && noise_ <= 16)
                return extent;
        }
        return noise_ <= most_junk ? with_damaged_delimiter(window) : std::nullopt;
    }

    static std::optional<Extent> with_damaged_delimiter(Window& window) {
        for (const std::uint8_t delimiter : {no_data, eight_bytes, variable_data}) {
            const auto extent = std::has_single_bit(static_cast<unsigned>(delimiter ^ window[0]))
                                    ? extent_of(window, 0, delimiter)
                                    : std::nullopt;
            if (extent && ends_well(window, *extent)) return extent;
        }
        return std::nullopt;
    }

    std::optional<FrameMatch> damaged(Window& window) const {
        const auto extent = resemblance(window);
        if (!extent) return std::nullopt;
        const bool closes = window.has(extent->end) && window[extent->end - 1] == end_delimiter;
        std::size_t end = 1;
        for (; end < extent->end && window.has(end + 1) && !valid_at(window, end); ++end) {
            // A byte was lost, so that it ends early; or it was cut off, and a token comes next.
            if (!closes &&
                ((end + 1 == extent->end && window[end - 1] == end_delimiter) || known_token_at(window, end)))
                break;
        }
        if (end < 2) return std::nullopt;
        const Direction direction = end >= extent->body + 3
                                        ? direction_of(window, extent->body)
                                        : (awaits_reply_ ? Direction::response : Direction::request);
        return FrameMatch::frame(end, end == extent->end ? Check::bad : Check::truncated, direction,
                                 damaged_evidence);
    }

    std::bitset<128> stations_;
    std::size_t noise_ = 0;  ///< bytes since the last frame or silence
    bool awaits_reply_ = false;
};

}  // namespace

std::unique_ptr<Framer> make_framer() {
    return std::make_unique<ProfibusFramer>();
}

}  // namespace bustap::profibus
