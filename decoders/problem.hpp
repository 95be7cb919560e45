#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace bustap {

enum class Problem : std::uint8_t {
    bad_checksum,
    truncated,
    line_error,
    no_response,
    unexpected_response,
    retry,
    comm_error,
    command_error,
    command_warning,
    device_fault,
    bad_length,
    gap,
    late_response,
    echo,
    out_of_range,
    pause_in_frame,
    short_gap,
    ambiguous_response,
    bus_stopped,
};

inline constexpr std::array<std::string_view, 19> problem_codes{"bad_checksum",        "truncated",
                                                                "line_error",          "no_response",
                                                                "unexpected_response", "retry",
                                                                "comm_error",          "command_error",
                                                                "command_warning",     "device_fault",
                                                                "bad_length",          "gap",
                                                                "late_response",       "echo",
                                                                "out_of_range",        "pause_in_frame",
                                                                "short_gap",           "ambiguous_response",
                                                                "bus_stopped"};

constexpr std::string_view to_string(Problem problem) {
    return problem_codes.at(static_cast<std::size_t>(problem));
}

constexpr std::optional<Problem> parse_problem(std::string_view code) {
    for (std::size_t i = 0; i < problem_codes.size(); ++i) {
        if (problem_codes.at(i) == code) return static_cast<Problem>(i);
    }
    return std::nullopt;
}

class Problems {
public:
    /// Visits the members in the order of their declaration.
    struct Iterator {
        std::uint32_t rest;

        Problem operator*() const { return static_cast<Problem>(std::countr_zero(rest)); }
        void operator++() { rest &= rest - 1; }
        bool operator==(const Iterator&) const = default;
    };

    constexpr Problems() = default;
    constexpr Problems(std::initializer_list<Problem> problems) {
        for (const Problem problem : problems) add(problem);
    }

    constexpr void add(Problem problem) { bits_ |= 1U << static_cast<unsigned>(problem); }
    constexpr void add(Problems others) { bits_ |= others.bits_; }
    constexpr bool has(Problem problem) const { return (bits_ >> static_cast<unsigned>(problem) & 1U) != 0; }
    constexpr bool has_any(Problems others) const { return (bits_ & others.bits_) != 0; }
    constexpr bool empty() const { return bits_ == 0; }

    constexpr Problems among(Problems others) const {
        others.bits_ &= bits_;
        return others;
    }

    Iterator begin() const { return {bits_}; }
    static Iterator end() { return {0}; }
    bool operator==(const Problems&) const = default;

private:
    std::uint32_t bits_ = 0;
};

}  // namespace bustap
