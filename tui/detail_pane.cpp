#include "tui/detail_pane.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap::tui {
namespace {

constexpr int wide_screen = 120;
constexpr std::size_t label_width = 22;

std::string heading(const Record& record, const Description& description, const Channel& channel) {
    std::string text =
        fmt::format("Record {}: {}", record.n, record.is_silence() ? "No response" : description.name);
    if (record.is_request()) text = fmt::format("Request {}: {}", record.n, description.name);
    if (record.is_response()) text = fmt::format("Response {}", record.n);
    if (const auto latency = record.latency())
        text += ", after " + duration_text(*latency, channel.resolution);
    if (const auto idle = record.idle_before())
        text += fmt::format(", idle {}", duration_text(*idle, channel.resolution));
    return text;
}

}  // namespace

void DetailPane::draw(Area area, std::uint64_t head, Analysis& analysis, bool has_focus) {
    const int bytes_width = 3 * (area.width() >= wide_screen ? 16 : 8) + 2;
    const Area tree = area.columns(0, area.width() - bytes_width - 1);
    std::vector<Record> records{analysis.history.get(head)};
    if (const std::uint64_t outcome = analysis.history.outcome_of(head))
        records.push_back(analysis.history.get(outcome));

    lines_.clear();
    for (const Record& record : records)
        add_record(record, analysis.dissector, static_cast<std::size_t>(std::max(tree.width() - 2, 30)));
    for (const Record& record : records) {
        if (has_focus || static_cast<int>(lines_.size()) <= area.height()) break;
        std::erase_if(lines_, [&](const Line& line) { return !line.essential && line.record == record.n; });
    }
    if (!has_focus) cursor_ = {};
    cursor_.settle(lines_.size(), area.height());
    for (std::size_t row = cursor_.top; row < std::min(lines_.size(), cursor_.top + cursor_.page); ++row) {
        Style style = lines_[row].style;
        style.inverse = has_focus && row == cursor_.selected;
        const Area line = tree.rows(static_cast<int>(row - cursor_.top), 1);
        line.fill(" ", style);
        line.put(1, 0, lines_[row].text, style);
    }

    area.columns(tree.width(), 1).fill("│", faint);
    Area bytes = area.columns(tree.width() + 1);
    const Line* const selected = has_focus ? &lines_[cursor_.selected] : nullptr;
    for (const Record& record : records) {
        if (selected == nullptr || selected->record == record.n)
            bytes = bytes.rows(draw_bytes(bytes, record, selected) + 1);
    }
}

void DetailPane::add_record(const Record& record, Dissector& dissector, std::size_t width) {
    const Description& description = dissector.describe(record, Depth::alternatives);
    add_lines({heading(record, description, dissector.channel_of(record)), strong, record.n}, "", width);
    for (const std::string_view note : split(record.notes, "\n"))
        add_lines({std::string(note), {Tone::write}, record.n}, "  # ", width);
    for (const Remark& remark : description.remarks()) {
        add_lines({std::string(remark.text), {remark.problem ? Tone::error : Tone::plain}, record.n},
                  remark.problem ? "  ! " : "  ", width);
    }
    for (const Field& field : description.fields()) {
        if (field.only_listed) continue;
        std::string lead = std::string(2 + 2 * std::size_t{field.depth}, ' ').append(field.label);
        lead.append(std::max(label_width, count_characters(lead) + 2) - count_characters(lead), ' ');
        std::string reading;
        append_reading(reading, field);
        if (field.assumed) reading += " (assumed)";
        Style style{field.role == Role::alternative ? Tone::faint : Tone::plain};
        if (field.out_of_range) style.tone = Tone::error;
        add_lines({reading, style, record.n, field.offset, field.length, field.role >= Role::headline}, lead,
                  width);
    }
}

void DetailPane::add_lines(Line line, std::string_view lead, std::size_t width) {
    std::string start(lead);
    const std::size_t indent = std::min(count_characters(lead), label_width);
    for (const std::string& part :
         wrap(std::string(line.text), width - std::min(count_characters(lead), width - 12))) {
        line.text = std::exchange(start, std::string(indent, ' ')) + part;
        lines_.push_back(line);
    }
}

/// Returns the number of rows that the bytes take.
int DetailPane::draw_bytes(Area area, const Record& record, const Line* selected) {
    const ByteSpan bytes = record.raw();
    const auto per_row = static_cast<std::size_t>(std::max(1, (area.width() - 1) / 3));
    const std::size_t begin = selected != nullptr ? selected->offset : 0;
    const std::size_t end = selected != nullptr ? begin + selected->length : 0;
    const int first_row = std::max(0, static_cast<int>(begin / per_row) + 2 - area.height());
    for (std::size_t at = 0; at < bytes.size(); ++at) {
        const int x = 1 + 3 * static_cast<int>(at % per_row);
        const int y = static_cast<int>(at / per_row) - first_row;
        area.put(x, y, fmt::format("{:02X}", bytes[at]), at >= begin && at < end ? inverse : Style{});
        // The brackets show the field where a terminal, or a copy of its text, has no attributes.
        if (at == begin && end > begin) area.put(x - 1, y, "[", strong);
        if (at + 1 == end) area.put(x + 2, y, "]", strong);
    }
    return static_cast<int>((bytes.size() + per_row - 1) / per_row);
}

}  // namespace bustap::tui
