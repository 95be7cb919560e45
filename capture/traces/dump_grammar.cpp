// xxd, hexdump and od. Their rows look alike but differ in radix and byte order, so the offsets are checked
// throughout.

#include <algorithm>

#include "base/text.hpp"
#include "capture/traces/dump_row.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/stamp.hpp"

namespace bustap {
namespace {

constexpr std::uint64_t most_repeated_bytes = std::uint64_t{1} << 30U;

struct Shape {
    std::size_t group_digits = 2;
    bool swapped = false;
    int radix = 16;
};

/// Rows without groups are the closing offset; a null entry is a *.
std::vector<std::optional<DumpRow>> rows_of(Head head) {
    std::vector<std::optional<DumpRow>> rows;
    for (const std::string& line : head) {
        const auto row = DumpRow::parse(line);
        if ((row && (!rows.empty() || !row->rest.empty())) || (trim(line) == "*" && !rows.empty()))
            rows.push_back(row);
    }
    return rows;
}

/// How many of the offsets are where the rows before them lead.
int agreement(const std::vector<std::optional<DumpRow>>& rows, const Shape& shape) {
    int score = 0;
    std::optional<std::uint64_t> expected;
    std::uint64_t row_size = 1;
    bool after_star = false;
    for (const auto& row : rows) {
        if (!row) {
            after_star = true;
            continue;
        }
        const auto offset = parse_number<std::uint64_t>(row->offset, shape.radix);
        if (!offset) return -1;
        const std::uint64_t padding = row->rest.empty() && shape.swapped ? shape.group_digits / 2 : 0;
        if (expected && !after_star && *offset <= *expected &&
            *offset + padding >= *expected + (padding > 0 ? 1 : 0))
            ++score;
        if (expected && after_star && *offset > *expected && (*offset - *expected) % row_size == 0) ++score;
        row_size =
            std::max<std::size_t>(1, row->bytes(shape.group_digits, shape.swapped).value_or(Bytes()).size());
        expected = *offset + row_size;
        after_star = false;
    }
    return score;
}

/// xxd -e aligns a short last group to the right.
bool has_short_group_on_the_right(const DumpRow& row, std::size_t group_digits) {
    const auto groups = split(row.rest);
    const auto is_whole = [&](std::string_view group) { return group.size() == group_digits; };
    const auto last = std::ranges::find_if_not(groups, is_whole);
    if (last == groups.begin() || last == groups.end() || !parse_hex(*last)) return false;
    const std::string_view before = *std::prev(last);
    return last->end() - before.end() == static_cast<std::ptrdiff_t>(group_digits + 1);
}

Shape shape_of(const std::vector<std::optional<DumpRow>>& rows) {
    const DumpRow first = rows.front().value_or(DumpRow{});
    const auto groups = split(first.rest, " \t-");
    Shape shape{.group_digits = groups.empty() ? 2 : groups[0].size()};
    // hexdump and od print words as this machine holds them. xxd prints the bytes in order, except with -e.
    const auto all_read = [&](bool swapped) {
        return std::ranges::all_of(rows,
                                   [&](const auto& row) {
                                       return !row || &row == &rows.back() ||
                                              row->bytes(shape.group_digits, swapped);
                                   }) &&
               first.bytes(shape.group_digits, swapped);
    };
    const bool is_right_aligned =
        has_short_group_on_the_right(rows.back().value_or(DumpRow{}), shape.group_digits);
    shape.swapped = shape.group_digits > 3 &&
                    (!first.has_colon || (all_read(true) && (is_right_aligned || !all_read(false))));
    // In a tie, octal words go with octal offsets, and all else with hex.
    const std::array radixes = shape.group_digits % 3 == 0 ? std::array{8, 16, 10} : std::array{16, 8, 10};
    shape.radix = std::ranges::max(radixes, {}, [&](int radix) {
        return agreement(rows, {shape.group_digits, shape.swapped, radix});
    });
    return shape;
}

bool is_dump(Head head) {
    const auto rows = rows_of(head);
    if (rows.empty() || std::ranges::count_if(head, [](const std::string& line) {
                            return !DumpRow::parse(line) && find_stamp(line);
                        }) > 1)
        return false;
    const DumpRow first = rows.front().value_or(DumpRow{});
    const Shape shape = shape_of(rows);
    const std::ptrdiff_t agreeing = agreement(rows, shape);
    const std::ptrdiff_t offsets =
        std::ranges::count_if(rows, [](const auto& row) { return row.has_value(); });
    const bool has_groups = hex_digit(std::string(trim(first.rest))[0]) >= 0;
    if (has_groups && agreeing > 0 && 2 * agreeing >= offsets - 1) return true;
    const bool looks_like_offset =
        first.has_colon || first.offset.size() >= 7 || first.rest.starts_with("  ");
    return looks_like_offset && trim(first.offset, "0").empty() &&
           first.bytes(shape.group_digits, shape.swapped) && rows.size() <= 2;
}

class DumpGrammar final : public Grammar {
public:
    DumpGrammar(Head head, Trace& trace) : trace_(trace) {
        const auto rows = rows_of(head);
        if (!rows.empty()) shape_ = shape_of(rows);
        if (shape_.swapped) trace.info.format += " of little-endian words";
    }

    void read(std::string_view line) override {
        if (trim(line) == "*") repeats_ = !held_.empty();
        const auto row = DumpRow::parse(line);
        if (!row || (row->rest.empty() && held_.empty())) return;
        const auto offset = parse_number<std::uint64_t>(row->offset, shape_.radix);
        const auto bytes = row->bytes(shape_.group_digits, shape_.swapped);
        if (offset && (row->offset.size() >= offset_digits_ || !row->rest.empty())) release_up_to(*offset);
        if (!offset || !bytes || row->offset.size() < offset_digits_) {
            release();
            salvage(*row);
            throw trace_.mistake(
                "this row is not like those before it, or its text does not match its bytes. Correct it, or "
                "dump the file again.");
        }
        held_ = *bytes;
        held_offset_ = *offset;
        offset_digits_ = row->offset.size();
    }

    void finish() override {
        const bool may_be_padded = shape_.swapped && !held_.empty() && held_.back() == 0;
        release();
        if (repeats_)
            trace_.add_gap({}, std::nullopt,
                           "the dump ends with *, and nothing says how many rows that stands for");
        if (may_be_padded)
            trace_.add_notice("padding", "the closing offset is missing, so the last 00 may be only padding");
    }

private:
    /// A row is held until the next offset shows whether it is padded or repeated.
    void release_up_to(std::uint64_t offset) {
        const std::uint64_t size = held_.size();
        if (size == 0 || offset <= held_offset_) return release();  // another dump begins
        const std::uint64_t distance = offset - held_offset_;
        if (std::exchange(repeats_, false)) {
            if (distance > most_repeated_bytes)
                throw trace_.mistake("* stands for more than 1 GiB here. Check the offset.");
            trace_.add_bytes(held_, {}, distance / size);
            held_.resize(static_cast<std::size_t>(distance % size));
        } else if (distance < size) {
            held_.resize(static_cast<std::size_t>(distance));
        } else if (distance > size) {
            release();
            trace_.add_gap({}, distance - size, "rows are missing before this one");
        }
        release();
    }

    void release() { trace_.add_bytes(std::exchange(held_, {})); }

    /// The whole groups of a row that is cut off.
    void salvage(DumpRow row) {
        for (std::size_t tries = 0; tries < 100 && !row.rest.empty(); ++tries) {
            const std::size_t column = row.rest.rfind("  ");
            row.rest = row.rest.substr(
                0, column != std::string_view::npos && column > 26 ? column : row.rest.find_last_of(' '));
            if (const auto bytes = row.bytes(shape_.group_digits, shape_.swapped))
                return trace_.add_bytes(*bytes);
        }
    }

    Trace& trace_;
    Shape shape_;
    Bytes held_;
    std::uint64_t held_offset_ = 0;
    std::size_t offset_digits_ = 0;
    bool repeats_ = false;
};

}  // namespace

constinit const TraceFormat dump_format{"dump", "a hex dump", is_dump, make_grammar<DumpGrammar>};

}  // namespace bustap
