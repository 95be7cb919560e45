#include "analyzer/wording.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_bytes_shown = 24;

/// Parts of a line, with a separator only between them.
class Joiner {
public:
    explicit Joiner(std::string& out) : out_(out), start_(out.size()) {}

    std::string& next(std::string_view separator) { return empty() ? out_ : out_ += separator; }
    bool empty() const { return out_.size() == start_; }

private:
    std::string& out_;
    std::size_t start_;
};

void append_label(std::string& out, std::string_view label) {
    const std::size_t start = out.size();
    out += label;
    const bool is_acronym = label.size() > 1 && (label[1] < 'a' || label[1] > 'z');
    if (!is_acronym && !label.empty() && label[0] >= 'A' && label[0] <= 'Z')
        out[start] = static_cast<char>(label[0] - 'A' + 'a');
}

void append_noise(std::string& out, ByteSpan bytes) {
    out += counted(bytes.size(), "byte");
    out += ':';
    for (std::size_t at = 0; at < std::min(bytes.size(), most_bytes_shown); ++at)
        out.append(" ").append(to_hex(bytes.subspan(at, 1)));
    if (bytes.size() > most_bytes_shown) out += " ...";
}

}  // namespace

Tone tone_of(const Record& record, const Description& description) {
    constexpr Problems mild{
        Problem::retry,     Problem::command_warning, Problem::echo,       Problem::unexpected_response,
        Problem::short_gap, Problem::pause_in_frame,  Problem::bad_length, Problem::late_response};
    if (!description.problems.empty())
        return description.problems.among(mild) == description.problems ? Tone::warning : Tone::error;
    if (description.effect != Effect::read)
        return description.effect == Effect::write ? Tone::write : Tone::destroy;
    return record.kind == Kind::noise ? Tone::faint : Tone::plain;
}

char effect_mark(Effect effect) {
    return std::string_view(" WX").at(static_cast<std::size_t>(effect));
}

void append_device(std::string& out, const Record& record, const Description& description) {
    if (!record.address) return;
    Address::Digits digits{};
    out += record.address->spell(digits);
    if (!description.device.empty()) (out += ' ') += description.device;
}

void append_headlines(std::string& out, const Description& description) {
    Joiner line(out);
    for (const Field& field : description.fields()) {
        if (field.role < Role::headline || field.unlisted) continue;
        append_label(line.next(", "), field.label);
        append_brief_reading(out += ' ', field);
    }
}

void append_summary(std::string& out, const Record& record, const Description& description) {
    Joiner line(out);
    for (const Remark& remark : description.remarks()) {
        if (remark.problem) line.next("; ") += remark.text;
    }
    if (record.kind == Kind::noise) append_noise(line.next("; "), record.raw());
    const std::size_t before = out.size();
    const std::size_t start = line.next("; ").size();
    append_headlines(out, description);
    if (out.size() == start) out.resize(before);
    if (line.empty() && record.is_response()) out += "ok";
    for (const Remark& remark : description.remarks()) {
        if (!remark.problem) line.next("; ") += remark.text;
    }
}

std::string line_text(const LineSettings& line, const Channel& channel) {
    if (channel.parity_unknown && !channel.seeking_line)
        return fmt::format("{} bit/s, parity unknown", line.bit_rate);
    const bool is_rate_only = channel.parity_unknown && line.parity == Parity::none;
    return (channel.seeking_line ? "trying " : "") +
           (is_rate_only ? fmt::format("{} bit/s", line.bit_rate) : to_string(line));
}

std::string channel_title(std::string_view name, const Channel& channel) {
    std::string title = printable(name);
    if (channel.line) title.append(", ").append(line_text(*channel.line, channel));
    if (channel.can_bit_rate) title += fmt::format(", {} bit/s", *channel.can_bit_rate);
    if (channel.protocol != nullptr) title.append(", ").append(channel.protocol_title());
    return title;
}

std::string capture_title(std::string_view name, const Capture& capture) {
    if (capture.channels.size() == 1) return channel_title(name, capture.channels.front());
    return fmt::format("{}, {}", printable(name), counted(capture.channels.size(), "channel"));
}

std::string timing_caveat(const Capture& capture) {
    const Channel& channel = *std::ranges::max_element(capture.channels, {}, &Channel::resolution);
    if (!channel.is_timed()) return "The input has no times.";
    const bool start_to_start = !channel.line && channel.medium == Medium::serial && !channel.relayed;
    return fmt::format("Times are good to about {}.{}",
                       duration_text(std::max<Duration>(channel.resolution, 1us)),
                       start_to_start ? " With no bit rate (-b), latency runs from start to start." : "");
}

}  // namespace bustap
