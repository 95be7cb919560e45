#pragma once

#include <string_view>

namespace bustap {

/// A text file that the build has put into the program.
struct EmbeddedFile {
    std::string_view name;
    std::string_view text;
};

}  // namespace bustap
