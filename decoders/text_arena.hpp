#pragma once

#include <fmt/core.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"

namespace bustap {

/// Holds the texts that are made for one frame, and reuses their memory for the next.
class TextArena {
public:
    std::string_view keep(std::string_view text);
    std::string_view hex(ByteSpan bytes);

    /// "holding_" and 12 give "holding_12", several times as fast as `format`.
    std::string_view numbered(std::string_view prefix, std::uint32_t number);

    template <typename... Args>
    std::string_view format(fmt::format_string<Args...> pattern, Args&&... args) {
        return vformat(pattern, fmt::make_format_args(args...));
    }

    /// An empty string in which to build a text for `keep`.
    std::string& draft();

    std::uint8_t* room_for(std::size_t bytes) { return reinterpret_cast<std::uint8_t*>(allocate(bytes)); }

    void clear();

private:
    char* allocate(std::size_t size);
    void take_block_for(std::size_t size);
    std::string_view vformat(fmt::string_view pattern, fmt::format_args args);

    std::vector<std::vector<char>> blocks_;
    std::size_t blocks_taken_ = 0;
    std::span<char> free_;
    std::string draft_;
    std::string formatted_;
};

}  // namespace bustap
