#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

namespace bustap {

/// Something that the user can put right. The message names the cause and the next step.
class Failure : public std::runtime_error {
public:
    template <typename... Args>
    explicit Failure(fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// A port or a server is not there, which is to be expected while bustap waits for it to come back.
class Absent : public Failure {
public:
    using Failure::Failure;
};

inline std::string error_text(int error_number) {
    return std::generic_category().message(error_number);
}

}  // namespace bustap
