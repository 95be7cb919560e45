#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "analyzer/segment.hpp"
#include "decoders/address.hpp"

namespace bustap {

enum class Severity : std::uint8_t { info, warning, error };

constexpr std::string_view to_string(Severity severity) {
    return std::array<std::string_view, 3>{"info", "warning", "error"}.at(static_cast<std::size_t>(severity));
}

struct Finding {
    std::string_view code;
    Severity severity = Severity::info;
    std::optional<Address> address;
    std::string text;    ///< what was seen, in numbers
    std::string advice;  ///< what to try next
    std::vector<std::uint64_t> records;
    ChannelIndex channel = 0;
};

using Findings = std::vector<Finding>;

/// An incident as it is listed.
struct ListedIncident {
    std::string_view code;  ///< of the finding that it belongs to
    std::optional<Address> address;
    std::optional<Timestamp> start;  ///< nothing where there are no times
    std::optional<Timestamp> end;
    std::string text;
    std::vector<std::uint64_t> records;
    ChannelIndex channel = 0;
};

/// `lead`, then "records 4 9 17 ..."; nothing if it names none.
std::string records_text(const Finding& finding, std::size_t most, std::string_view lead);

inline double share(std::uint64_t part, std::uint64_t whole) {
    return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace bustap
