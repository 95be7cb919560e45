#include "tui/canvas.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace bustap::tui {
namespace {

char32_t ascii_likeness(char32_t character) {
    constexpr std::u32string_view originals = U"─│├┬┌┐└┘●→°²³µ·ΩäöüÄÖÜßéó▁▂▃▄▅▆▇█▀•";
    constexpr std::u32string_view likenesses = U"-|++++++*>o23u.RaouAOUseo__..==##'*";
    static_assert(originals.size() == likenesses.size());
    const std::size_t place = originals.find(character);
    return place == std::u32string_view::npos ? '?' : likenesses[place];
}

}  // namespace

Canvas::Canvas(int width, int height, bool ascii)
    : width_(width),
      height_(height),
      ascii_(ascii),
      cells_(static_cast<std::size_t>(width) * static_cast<std::size_t>(height)) {}

std::string Canvas::line(int y) const {
    std::string text;
    for (int x = 0; x < width_; ++x) {
        std::array<char, 4> encoded{};
        text.append(encoded.data(), write_utf8(encoded.data(), at(x, y).character));
    }
    return text.erase(text.find_last_not_of(' ') + 1);
}

Area Area::rows(int first, int count) const {
    Area part = *this;
    first = std::clamp(first, 0, height_);
    part.top_ += first;
    part.height_ = std::clamp(count, 0, height_ - first);
    return part;
}

Area Area::columns(int first, int count) const {
    Area part = *this;
    first = std::clamp(first, 0, width_);
    part.left_ += first;
    part.width_ = std::clamp(count, 0, width_ - first);
    return part;
}

int Area::put(int x, int y, std::string_view text, Style style) const {
    if (y < 0 || y >= height_) return x;
    for (; !text.empty() && x < width_; ++x) {
        char32_t character = take_character(text);
        if (is_control(character)) character = '?';
        if (canvas_->ascii_ && character > '~') character = ascii_likeness(character);
        // A text that is cut off says so.
        if (x == width_ - 1 && !trim(text).empty()) character = '~';
        if (x >= 0) canvas_->cells_.at(canvas_->index_of(left_ + x, top_ + y)) = {character, style};
    }
    return x;
}

void Area::fill(std::string_view character, Style style) const {
    for (int y = 0; y < height_; ++y) {
        for (int x = 0; x < width_; ++x) put(x, y, character, style);
    }
}

int Area::put_wrapped(int y, std::string_view text, Style style) const {
    for (const std::string& line : wrap(text, static_cast<std::size_t>(width_))) put(0, y++, line, style);
    return y;
}

int Area::length(std::string_view text) {
    return static_cast<int>(count_characters(text));
}

}  // namespace bustap::tui
