#include "output/records/csv_format.hpp"

#include "analyzer/wording.hpp"
#include "base/text.hpp"

namespace bustap {
namespace {

/// A spreadsheet runs a cell that begins like a formula, even in quotes. An apostrophe keeps it text.
void append_text_cell(std::string& out, std::string_view text) {
    const std::string_view start = trim(text).substr(0, 1);
    const bool like_formula = !start.empty() && contains("=+-@", start);
    const bool quoted = like_formula || text.find_first_of(",;\"") != std::string_view::npos;
    out += quoted ? ",\"" : ",";
    if (like_formula) out += '\'';
    for (const char letter : text) out.append(letter == '"' ? 2 : 1, letter);
    if (quoted) out += '"';
}

}  // namespace

std::string CsvFormat::begin(const Capture& capture) {
    has_channel_column_ = capture.has_several_channels;
    return fmt::format("n,time,date_time,address,device,dir,field,label,value,unit,text,assumed{}\n",
                       has_channel_column_ ? ",channel" : "");
}

void CsvFormat::append(std::string& out, const Record& record, Dissector& dissector, Timestamp /*previous*/) {
    if (!record.is_intact_frame()) return;
    const Channel& channel = dissector.channel_of(record);
    const Description& description = dissector.describe(record, Depth::fields);
    row_start_ = std::to_string(record.n) + ',';
    if (channel.is_timed()) append_seconds(row_start_, record.time.time_since_epoch(), 6);
    append_text_cell(row_start_,
                     channel.clock == Clock::calendar ? moment_text(record.time, channel.clock) : "");
    const std::string address = record.address ? record.address->text() : "";
    // For a channel that turns up after the header, it is too late to add a column.
    const bool address_names_channel = record.channel != 0 && !has_channel_column_;
    append_text_cell(row_start_, address_names_channel ? channel.name + '/' + address : address);
    append_text_cell(row_start_, description.device);
    append_text_cell(row_start_, to_string(record.frame.direction));

    for (const Field& field : description.fields()) {
        const auto* const text = std::get_if<std::string_view>(&field.value);
        // Beside the values, what a device says about itself in words, such as its tag.
        const bool is_said = field.role == Role::headline && field.spec != nullptr && text != nullptr;
        if (field.role != Role::value && !is_said) continue;
        append_text_cell(out += row_start_, field.name);
        append_text_cell(out, field.label);
        if (text != nullptr) {
            append_text_cell(out, *text);
        } else {
            append_exact(out += ',', field.value);
        }
        append_text_cell(out, field.unit);
        append_text_cell(out, field.text);
        out += field.assumed ? ",yes" : ",";
        if (has_channel_column_) append_text_cell(out, channel.name);
        out += '\n';
    }
}

}  // namespace bustap
