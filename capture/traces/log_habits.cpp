#include "capture/traces/log_habits.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t bytes_of_a_frame = 6;

/// How many bytes the head holds if it is spelt so: in lines that have several, or else in bare lines of one.
std::size_t yield_of(Head head, Spelling spelling, bool one_a_line) {
    std::size_t bytes = 0;
    for (const std::string& line : head.first(std::min<std::size_t>(head.size(), 200))) {
        const LogLine parts(line, spelling);
        const bool counts = one_a_line ? parts.ends_line && (parts.label.empty() || parts.direction.is_named)
                                       : parts.bytes.size() >= least_labelled_bytes;
        if (counts && parts.flaw.empty() && !parts.is_literal) bytes += parts.bytes.size();
    }
    return bytes;
}

/// "rx:" and "rx" do; "read 8 bytes of" does not, and neither does "sent to slave".
bool introduces_bytes(std::string_view label) {
    constexpr std::array<std::string_view, 4> also_before_numbers{"slave", "master", "in", "request"};
    const std::string_view word = label.substr(label.find_last_of(" \t") + 1);
    const bool ends_a_phrase = word != label && std::ranges::count(also_before_numbers, word) > 0;
    return label.back() < 'a' || (LabelledSide(word).is_named && !ends_a_phrase);
}

/// A word of the label that could be a CAN identifier.
std::optional<std::uint32_t> identifier_in(std::string_view label) {
    std::optional<std::uint32_t> last;
    for (const std::string_view word : split(label, " \t,;|")) {
        const auto number = parse_number<std::uint32_t>(word, 16);
        if (number && (word.size() == 3 || word.size() == 4 || word.size() == 8) && *number < 0x800)
            last = number;
    }
    return last;
}

std::string without_digits(std::string label) {
    std::erase_if(label, is_digit);
    return label;
}

}  // namespace

Spelling spelling_of(Head head, Trace& trace) {
    const auto has_several = [&](Spelling spelling) { return yield_of(head, spelling, false) > 0; };
    const bool one_a_line =
        std::ranges::none_of(std::array{Spelling::hex, Spelling::unpadded, Spelling::decimal}, has_several);
    const std::size_t hex = yield_of(head, Spelling::hex, one_a_line);
    // Eight binary digits also read as four bytes of hex.
    if (const std::size_t binary = yield_of(head, Spelling::binary, one_a_line);
        binary > 0 && 5 * binary > hex)
        return Spelling::binary;
    const std::size_t unpadded = yield_of(head, Spelling::unpadded, one_a_line);
    const std::size_t decimal = yield_of(head, Spelling::decimal, one_a_line);
    if (std::max(unpadded, decimal) <= (one_a_line ? std::max(hex, least_labelled_bytes) : 2 * hex))
        return Spelling::hex;
    if (unpadded == decimal)
        trace.add_notice(
            "radix",
            "the numbers could be decimal or hex, and are read as hex; write them as 0x1F to be sure");
    return decimal > unpadded ? Spelling::decimal : Spelling::unpadded;
}

bool looks_like_can(std::span<const LogLine> head) {
    constexpr std::size_t longest_can_frame = 8;
    std::vector<std::uint32_t> identifiers;
    for (const LogLine& line : head) {
        if (!has_several_bytes(line)) continue;
        const auto identifier = identifier_in(line.label);
        if (!identifier || line.bytes.size() > longest_can_frame) return false;
        identifiers.push_back(*identifier);
    }
    // A counter or an offset only goes up.
    return !std::ranges::is_sorted(identifiers);
}

LogHabits::LogHabits(std::span<const LogLine> head) {
    std::ptrdiff_t labelled_less_others = 0;
    std::map<Side, bool> side_has_bytes;
    std::map<Side, bool> side_is_named;
    bool is_sure_of_sending = false;
    for (const LogLine& line : head) {
        const bool has_bytes = has_several_bytes(line);
        has_whole_frames_ = has_whole_frames_ || line.bytes.size() >= bytes_of_a_frame;
        if (has_bytes) labelled_less_others += line.label.empty() || line.stamp ? -1 : 1;
        if (has_bytes && line.direction.is_sure) side_has_bytes[line.direction.side] = true;
        if (has_bytes || line.stamp) side_is_named[line.direction.side] = true;
        is_sure_of_sending =
            is_sure_of_sending || (has_bytes && line.direction.is_sure && line.direction.side == Side::sent);
    }
    labels_are_usual_ = labelled_less_others > 0;
    names_both_sides_ = side_has_bytes[Side::sent] && side_has_bytes[Side::received];
    // A sniffer receives everything, so receiving alone tells nothing.
    tells_sides_ = is_sure_of_sending || (side_is_named[Side::sent] && side_is_named[Side::received]);
    for (const LogLine& line : head) {
        if (is_traffic_by_itself(line)) usual_labels_.insert(without_digits(line.label));
    }
}

bool LogHabits::is_traffic(const LogLine& line) const {
    return is_traffic_by_itself(line) ||
           (!line.bytes.empty() && line.ends_line && usual_labels_.contains(without_digits(line.label)));
}

bool LogHabits::is_traffic_by_itself(const LogLine& line) const {
    if (line.bytes.empty() && line.flaw.empty()) return false;
    // A manual may explain a frame a field a line; but in a log of whole frames, "11 items" is prose.
    if (line.label.empty())
        return line.ends_line || line.bytes.size() > 1 || !line.flaw.empty() || !has_whole_frames_;
    const bool has_several = has_several_bytes(line);
    // "Read 12 values" has a direction and a byte, but it is prose.
    if (line.direction.is_named) return has_several || (line.ends_line && introduces_bytes(line.label));
    // Beside TX and RX, a line with another label only repeats a part of them.
    if (names_both_sides_) return false;
    if (line.bytes.size() >= bytes_of_a_frame && line.ends_line) return true;
    return has_several &&
           (line.label.ends_with(':') || line.label.ends_with('=') || line.stamp || labels_are_usual_);
}

}  // namespace bustap
