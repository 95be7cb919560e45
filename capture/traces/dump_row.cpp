#include "capture/traces/dump_row.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "capture/traces/byte_runs.hpp"

namespace bustap {
namespace {

/// od writes octal: three digits for a byte, and six for a word.
std::optional<Bytes> read_group(std::string_view group, std::size_t digits, bool swapped) {
    std::optional<Bytes> bytes = group.size() <= digits ? parse_hex(group) : std::nullopt;
    if (digits == 3 || digits == 6) {
        const auto number = group.size() == digits ? parse_number<std::uint16_t>(group, 8) : std::nullopt;
        if (!number || (digits == 3 && *number > 0xFF)) return std::nullopt;
        append_big_endian(bytes.emplace(), *number, digits / 3);
    }
    if (bytes && swapped) std::ranges::reverse(*bytes);
    return bytes;
}

}  // namespace

std::optional<DumpRow> DumpRow::parse(std::string_view line) {
    line = trim(line);
    const std::string_view word = line.substr(0, line.find_first_of(" \t:"));
    DumpRow row{word.substr(word.starts_with("0x") ? 2 : 0), line.substr(word.size()).starts_with(':')};
    row.rest = line.substr(word.size() + (row.has_colon ? 1 : 0));
    const bool is_offset =
        row.offset.size() >= 4 && row.offset.size() <= 12 && parse_number<std::uint64_t>(row.offset, 16);
    return is_offset && (row.rest.empty() || row.rest[0] == ' ' || row.rest[0] == '\t') ? std::optional(row)
                                                                                        : std::nullopt;
}

std::optional<Bytes> DumpRow::bytes(std::size_t group_digits, bool swapped) const {
    Bytes bytes;
    for (std::string_view text = rest; !trim(text).empty();) {
        const bool is_set_off = text.starts_with("  ") || text.starts_with('\t') || text.starts_with(" |");
        if (is_set_off && !bytes.empty() && is_ascii_column(text, bytes)) break;
        text.remove_prefix(std::min(text.find_first_not_of(" \t-"), text.size()));
        const std::string_view group = text.substr(0, text.find_first_of(" \t-"));
        const auto part = read_group(group, group_digits, swapped);
        // A column of text that an editor has changed, or that is cut off, is still no bytes.
        if (!part && !bytes.empty() && (text.starts_with('|') || text.starts_with('>'))) break;
        if (!part) return std::nullopt;
        append(bytes, *part);
        text.remove_prefix(group.size());
    }
    return bytes;
}

}  // namespace bustap
