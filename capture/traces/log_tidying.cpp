#include "capture/traces/log_tidying.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "capture/traces/stamp.hpp"

namespace bustap {
namespace {

constexpr auto nowhere = std::string_view::npos;

bool is_hex_pair(std::string_view word) {
    return word.size() == 2 && parse_hex(word);
}

bool ends_in_a_byte(std::string_view text) {
    text = trim(text);
    return is_hex_pair(text.substr(text.find_last_of(" \t") + 1));
}

bool begins_with_a_byte(std::string_view text) {
    text = trim(text);
    return is_hex_pair(text.substr(0, text.find_first_of(" \t")));
}

/// "01 | 03 | 00 00". One bar alone more likely ends a label.
void join_table_cells(std::string& text) {
    std::vector<std::size_t> bars;
    for (std::size_t at = 0; (at = text.find(" | ", at)) != nowhere; at += 3) {
        const std::string_view line = text;
        if (ends_in_a_byte(line.substr(0, at)) && begins_with_a_byte(line.substr(at + 3))) bars.push_back(at);
    }
    if (bars.size() < 2) return;
    for (auto bar = bars.rbegin(); bar != bars.rend(); ++bar) text.erase(*bar, 2);
}

/// "00 02 CRC: C4 0B", "00 02 [C4 0B]" and "00 02 (C4 0B)".
void join_checksum(std::string& text) {
    const std::string_view line = trim(text, " \t])");
    constexpr std::size_t two_bytes = 5;
    if (line.size() < 4 * two_bytes) return;
    const std::string_view last = line.substr(line.size() - two_bytes);
    if (last[2] != ' ' || !begins_with_a_byte(last) || !ends_in_a_byte(last)) return;
    std::string_view before = trim(line.substr(0, line.size() - two_bytes), " \t:=");
    if (!before.ends_with('[') && !before.ends_with('(')) {
        const std::size_t word = before.find_last_of(" \t([") + 1;
        const std::string name = to_lower(before.substr(word));
        if (!name.starts_with("crc") && name != "checksum") return;
        before = before.substr(0, word);
    }
    before = before.substr(0, before.find_last_not_of(" \t([") + 1);
    if (!ends_in_a_byte(before)) return;
    const auto end = static_cast<std::size_t>(before.data() - text.data()) + before.size();
    text = text.substr(0, end).append(" ").append(last);
}

}  // namespace

void tidy_line(std::string& text, Spelling spelling) {
    if (const auto date = find_date(text)) text.replace(date->first, date->second, " ");
    for (std::size_t at = 0; (at = text.find("16#", at)) != nowhere;) text.replace(at, 3, " 0x");
    for (std::size_t at = 0; spelling == Spelling::binary && (at = text.find("(0x", at)) != nowhere;
         at += 3) {
        text.replace(at, 6, "      ");
    }
    // Bold marks come in pairs; one alone may be two bytes in a dump's text column.
    if (const std::size_t open = text.find(" **");
        open != nowhere && begins_with_a_byte(text.substr(open + 3)))
        std::erase(text, '*');
    join_table_cells(text);
    join_checksum(text);
}

void cut_comment(std::string& text) {
    for (std::size_t at = 0; (at = text.find_first_of("#/", at)) != nowhere; ++at) {
        const char next = at + 1 < text.size() ? text[at + 1] : ' ';
        const bool starts_word = at == 0 || text[at - 1] == ' ' || text[at - 1] == '\t';
        if (text[at] == '#' ? starts_word && !is_digit(next) : starts_word && (next == '/' || next == '*'))
            text.resize(at);
    }
    // pymodbus goes on to repeat earlier bytes.
    text.resize(std::min(text.find("old_data:"), text.size()));
}

}  // namespace bustap
