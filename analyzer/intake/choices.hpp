#pragma once

#include <functional>
#include <string>
#include <vector>

#include "decoders/protocol.hpp"

namespace bustap {

/// What the user has said about the input. It wins over what a file says.
struct Choices {
    const Protocol* protocol = nullptr;  ///< null: detect it
    std::vector<Assignment> assignments;
    std::vector<std::string> channels;  ///< empty: all
    bool seek_line = false;
};

/// Takes something that the user should know.
using Notify = std::function<void(const std::string&)>;

}  // namespace bustap
