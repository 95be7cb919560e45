#include "output/records/text_format.hpp"

#include <fmt/format.h>

#include <array>

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::size_t device_width = 16;
constexpr std::size_t name_width = 29;
constexpr std::string_view field_indent = "          ";

/// Enough for any padding. Appending a part of it is quicker than appending a number of blanks.
constexpr std::string_view blanks = "                                                  ";

/// Pads what was appended since `start`.
void align_left(std::string& out, std::size_t start, std::size_t width) {
    out +=
        blanks.substr(0, width - std::min(width, count_characters(std::string_view(out).substr(start))) + 1);
}

void append_aligned_right(std::string& out, std::string_view digits, std::size_t width) {
    out.append(blanks.substr(0, width - std::min(width, digits.size()))).append(digits) += ' ';
}

std::string_view arrow(const Record& record) {
    constexpr std::array<std::string_view, 4> arrows{" ? ", "-> ", "<- ", "<~ "};
    return record.kind == Kind::frame ? arrows.at(static_cast<std::size_t>(record.frame.direction)) : "   ";
}

std::string_view colour_of(Tone tone) {
    constexpr std::array<std::string_view, 6> codes{"",           "\x1B[2m",  "\x1B[1;36m",
                                                    "\x1B[1;35m", "\x1B[33m", "\x1B[31m"};
    return codes.at(static_cast<std::size_t>(tone));
}

void write_fields(const Description& description, std::string& out) {
    for (const Field& field : description.fields()) {
        if (field.only_listed) continue;
        const std::size_t start = out.append(field_indent).size();
        out.append(2 * std::size_t{field.depth}, ' ').append(field.label) += ':';
        align_left(out, start, 32);
        append_reading(out, field);
        if (field.assumed) out += " (assumed)";
        out += '\n';
    }
}

void write_notes(std::string_view notes, std::string& out) {
    for (const std::string_view note : split(notes, "\n"))
        out.append(field_indent).append("note: ").append(note) += '\n';
}

void write_hex_dump(ByteSpan bytes, std::string& out) {
    constexpr std::size_t row_size = 16;
    for (std::size_t row = 0; row < bytes.size(); row += row_size) {
        const ByteSpan part = slice(bytes, row, row_size);
        const std::size_t start = out.append(fmt::format("{}{:04x}  ", field_indent, row)).size();
        for (std::size_t at = 0; at < part.size(); ++at) out.append(to_hex(part.subspan(at, 1))) += ' ';
        align_left(out, start, 3 * row_size);
        for (const std::uint8_t byte : part)
            out += byte >= ' ' && byte <= '~' ? static_cast<char>(byte) : '.';
        out += '\n';
    }
}

void word(const Record& record, const Description& description, WordedFrame& wording) {
    wording.tone = tone_of(record, description);
    wording.has_problem = !description.problems.empty();
    std::string& subject = wording.subject;
    subject += arrow(record);
    append_device(subject, record, description);
    align_left(subject, arrow(record).size(), device_width);
    const std::size_t start = ((subject += effect_mark(description.effect)) += ' ').size();
    subject += description.name;
    if (description.assumed) subject += '?';
    align_left(subject, start, name_width);
    append_summary(wording.content, record, description);
}

}  // namespace

void TextFormat::append_channel(std::string& out, std::string_view name, const Capture& capture) {
    constexpr std::size_t widest = 24;
    for (; channels_measured_ < capture.channels.size(); ++channels_measured_)
        channel_width_ = std::max(
            channel_width_, std::min(widest, count_characters(capture.channels[channels_measured_].name)));
    const std::size_t start = out.size();
    align_left(out += name, start, channel_width_);
}

void TextFormat::append(std::string& out, const Record& record, Dissector& dissector, Timestamp previous) {
    const Depth depth = options_.all_fields ? Depth::alternatives : Depth::summary;
    const WordedFrame& wording = cache_.of(record, [&](const Record& frame, WordedFrame& fresh) {
        fresh.clear();
        word(frame, dissector.describe(frame, depth), fresh);
        return fresh.is_worth_keeping();
    });
    const Channel& channel = dissector.channel_of(record);
    const std::string_view colour = options_.colour ? colour_of(wording.tone) : "";
    (out += colour) += wording.has_problem ? '!' : ' ';
    const fmt::format_int number(record.n);
    append_aligned_right(out, {number.data(), number.size()}, 6);
    if (channel.is_timed()) {
        cell_.clear();
        append_time(cell_, record.time, options_.time_style, channel.clock, dissector.origin(), previous);
        append_aligned_right(out, cell_, 10);
    }
    if (dissector.capture().has_several_channels) append_channel(out, channel.name, dissector.capture());
    out += wording.subject;
    if (channel.is_timed()) {
        const auto latency = record.latency();
        append_aligned_right(out, latency ? duration_text(*latency, channel.resolution) : "", 8);
    }
    (out += ' ') += wording.content;
    out.erase(out.find_last_not_of(' ') + 1);
    out += colour.empty() ? "\n" : "\x1B[0m\n";
    if (!record.notes.empty()) write_notes(record.notes, out);
    if (options_.all_fields) write_fields(dissector.describe(record, depth), out);
    if (options_.hex_dump) write_hex_dump(record.raw(), out);
}

}  // namespace bustap
