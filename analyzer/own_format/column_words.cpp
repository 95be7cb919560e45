#include "analyzer/own_format/column_words.hpp"

#include "base/text.hpp"

namespace bustap {
namespace {

constexpr std::string_view noise_column = "noise";
constexpr std::string_view bad_suffix = ", bad checksum";
constexpr std::string_view truncated_suffix = ", truncated";
constexpr std::string_view duration_prefix = "lasted ";
constexpr std::string_view duration_suffix = " ns";

}  // namespace

std::string protocol_column(const Segment& segment, const Framing* framing) {
    if (segment.kind == Kind::noise || framing == nullptr) return std::string(noise_column);
    std::string column(framing->title);
    if (segment.frame.direction != Direction::unknown)
        column.append(" ").append(to_string(segment.frame.direction));
    if (!segment.frame.is_intact())
        column += segment.frame.check == Check::bad ? bad_suffix : truncated_suffix;
    return column;
}

bool read_protocol_column(std::string_view column, Segment& segment, const Protocol*& protocol) {
    if (column == noise_column) return segment.kind = Kind::noise, true;
    if (column.ends_with(bad_suffix)) segment.frame.check = Check::bad;
    if (column.ends_with(truncated_suffix)) segment.frame.check = Check::truncated;
    column = column.substr(0, column.find(','));
    segment.frame.direction = parse_direction(column.substr(column.rfind(' ') + 1));
    protocol = find_protocol(to_lower(column.substr(0, column.find_first_of(" -"))));
    return protocol != nullptr && protocol->medium == Medium::serial;
}

std::string duration_column(Duration duration) {
    return fmt::format("{}{}{}", duration_prefix, duration.count(), duration_suffix);
}

std::optional<Duration> read_duration_column(std::string_view column) {
    if (!column.starts_with(duration_prefix) || !column.ends_with(duration_suffix)) return std::nullopt;
    const auto count = parse_number<std::int64_t>(trim(column, "lasted ns"));
    return count && *count >= 0 && Duration(*count) < std::chrono::hours(24) ? std::optional(Duration(*count))
                                                                             : std::nullopt;
}

}  // namespace bustap
