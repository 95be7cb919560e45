// A line that carries nothing, or nothing that makes sense.

#include <algorithm>
#include <bit>

#include "analyzer/findings/causes.hpp"
#include "analyzer/findings/diagnosis.hpp"
#include "analyzer/intake/serial_detector.hpp"
#include "base/figures.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t least_bytes = 16;
constexpr double least_framed_share = 0.25;
constexpr double least_share_with_polls = 0.04;

struct Cause {
    double likelihood;
    std::string advice;
};

template <typename Test>
double share_of(ByteSpan bytes, Test test) {
    return share(static_cast<std::uint64_t>(std::ranges::count_if(bytes, test)), bytes.size());
}

/// A receiver that runs too fast samples each bit on the wire several times, so no bit inside a byte stands
/// alone.
bool is_stretched(std::uint8_t byte) {
    const unsigned with_start_bit = unsigned{byte} << 1U;
    const unsigned edges = (with_start_bit ^ with_start_bit >> 1U) & 0xFFU;
    return (edges & edges >> 1U) == 0 && (edges & 1U) == 0;
}

Cause wrong_rate(ByteSpan sample) {
    const auto is_telling = [](std::uint8_t byte) { return is_stretched(byte) && byte != 0; };
    if (share_of(sample, is_stretched) > 0.8 && share_of(sample, is_telling) > 0.2) {
        return {0.9, "the bit rate: the bytes look as if the line is slower than the port; try -b auto"};
    }
    return {0.5, "the bit rate: try -b auto"};
}

/// Real traffic is full of zero bits, so upside down it is full of ones.
Cause swapped_wires(ByteSpan sample) {
    std::uint64_t ones = 0;
    for (const std::uint8_t byte : sample) ones += static_cast<std::uint64_t>(std::popcount(byte));
    // Upside down, a character starts in a run of zero bits, so its first bit is mostly a one.
    const bool starts_with_ones = share_of(sample, [](std::uint8_t byte) { return (byte & 1U) != 0; }) > 0.58;
    if (share(ones, 8 * sample.size()) > (starts_with_ones ? 0.48 : 0.56))
        return {0.8, "A and B swapped: the bytes look inverted; swap the two wires at the adapter"};
    return {0.4, "A and B swapped: swap the two wires at the adapter"};
}

Cause wrong_parity(const ChannelStatistics& statistics) {
    const auto& line = statistics.channel().line;
    // Listening without parity leaves the data intact, so it is the other way round that garbles.
    const bool has_parity = line && line->parity != Parity::none;
    // At another rate, or upside down, no frame would even begin.
    if (statistics.line.frames >= 3 + 2 * statistics.line.intact_frames)
        return {0.75, "the parity: frames begin right and then go wrong; try 8N1, 8E1 and 8O1"};
    // A port that is too slow hardly ever sees nine low bits in a row.
    if (has_parity &&
        share_of(statistics.line.noise_sample, [](std::uint8_t byte) { return byte == 0; }) > 0.09)
        return {0.6, "the parity: the port expects a parity bit that the line may not have; try 8N1"};
    return {has_parity ? 0.45 : 0.3, "the parity: try 8N1, 8E1 and 8O1"};
}

Cause other_protocol(ByteSpan sample) {
    const Channel untimed{};
    FramingTrial framings(untimed);
    framings.add({.bytes = sample});
    framings.flush();
    if (const Framing* const found = framings.winner(FramingTrial::Proof::enough)) {
        return {1, fmt::format("another protocol: the bytes hold {} frames; use -p {}", found->title,
                               found->protocol->name)};
    }
    const auto is_text = [](std::uint8_t byte) {
        return (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n';
    };
    if (share_of(sample, is_text) > 0.9)
        return {0.95, "another protocol: the bytes are text; look at them with -x"};
    return {0.2, "another protocol, which bustap does not know"};
}

std::string ranked_causes(const ChannelStatistics& statistics) {
    const ByteSpan sample = statistics.line.noise_sample;
    std::array causes{wrong_rate(sample), swapped_wires(sample), wrong_parity(statistics),
                      other_protocol(sample)};
    std::ranges::stable_sort(causes, std::greater(), &Cause::likelihood);
    std::string advice = "Check, the likeliest first:";
    for (std::size_t rank = 0; rank < causes.size(); ++rank)
        advice += fmt::format(" ({}) {}.", rank + 1, causes.at(rank).advice);
    return advice;
}

}  // namespace

std::string advice_on_silence(const Channel& channel) {
    if (channel.medium == Medium::serial) {
        return "Check that the master is running, that both data wires and ground reach the adapter, and "
               "that this is the adapter's port (bustap -D).";
    }
    return fmt::format(
        "Check that the adapter's bit rate{} is that of the bus, and that CAN high and CAN low are connected "
        "and not swapped. A listening adapter acknowledges nothing, so the bus needs two other nodes that "
        "are running.",
        channel.can_bit_rate ? fmt::format(", {} bit/s,", *channel.can_bit_rate) : "");
}

bool find_unreadable_line(Inquiry& inquiry) {
    const ChannelStatistics& statistics = inquiry.bus;
    const LineStatistics& line = statistics.line;
    if (statistics.channel().live && line.bytes == 0 && line.frames == 0) {
        inquiry.add({.code = "silent_line",
                     .severity = Severity::error,
                     .text = statistics.channel().medium == Medium::can ? "Not one frame has arrived."
                                                                        : "Not one byte has arrived.",
                     .advice = advice_on_silence(statistics.channel())});
        return true;
    }
    const std::uint64_t intact = line.intact_frames;
    const std::uint64_t excused = line.noise_cut_by_gaps + (intact >= 2 ? line.leading_noise_bytes : 0);
    const std::uint64_t unread = line.bytes - line.intact_bytes - line.noise_cut_by_gaps;
    const double framed = share(line.intact_bytes, line.bytes - excused);
    // Sound frames that come again and again show that the tap's settings are right, however much junk lies
    // between.
    const bool has_polls = std::ranges::any_of(inquiry.troubles.polls().all(),
                                               [](const auto& poll) { return poll.second.tries >= 3; });
    const bool is_explained =
        !inquiry.findings.empty() && inquiry.findings.front().severity == Severity::error;
    if (unread < least_bytes || framed >= least_framed_share ||
        (has_polls && framed >= least_share_with_polls) || is_explained ||
        statistics.channel().medium == Medium::can)
        return false;
    std::string text = fmt::format("Only {} of {} make sound frames ({}).", percent_text(framed),
                                   counted(line.bytes, "byte"), counted(intact, "intact frame"));
    if (intact == 0)
        text = fmt::format("There is no {}frame in {}.", line.frames > 0 ? "intact " : "",
                           counted(line.bytes, "byte"));
    if (line.noise_with_line_errors > 0) text += " Some came with parity or framing errors.";
    const std::string advice =
        statistics.channel().relayed
            ? "The connection may be encrypted, or carry another protocol. Look at the bytes with -x."
            : ranked_causes(statistics);
    inquiry.add({"unreadable_line", Severity::error, std::nullopt, text, advice,
                 line.noise.count > 0 ? line.noise.records : inquiry.open().records()});
    return true;
}

}  // namespace bustap
