#include "tui/dialogs.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace bustap::tui {

Prompt::Prompt(std::string label, std::string_view initial, Accept accept)
    : label_(std::move(label)), accept_(std::move(accept)) {
    while (!initial.empty()) typed_ += take_character(initial);
    caret_ = typed_.size();
}

bool Prompt::handle(Key key) {
    objection_.reset();
    switch (key) {
        case keys::escape: return false;
        case keys::enter: return (objection_ = accept_(text())).has_value();
        case keys::left: caret_ -= std::min<std::size_t>(caret_, 1); break;
        case keys::right: caret_ = std::min(caret_ + 1, typed_.size()); break;
        case keys::home:
        case keys::control('A'): caret_ = 0; break;
        case keys::end:
        case keys::control('E'): caret_ = typed_.size(); break;
        case keys::control('U'): typed_.erase(0, std::exchange(caret_, 0)); break;
        case keys::erase: typed_.erase(caret_, 1); break;
        case keys::backspace:
            if (caret_ > 0) typed_.erase(--caret_, 1);
            break;
        default:
            if (!is_control(key) && key < keys::up) typed_.insert(caret_++, 1, key);
    }
    return true;
}

void Prompt::draw(Area screen) const {
    const int last = screen.height() - 1;
    const std::vector<std::string> reasons =
        wrap(objection_ ? objection_->text : "", static_cast<std::size_t>(screen.width() - 2));
    const int y = last - static_cast<int>(reasons.size()) - (objection_ && objection_->column ? 1 : 0);
    screen.rows(y).fill(" ");
    const int start = screen.put(1, y, label_, strong) + 1;
    const auto room = static_cast<std::size_t>(std::max(1, screen.width() - start - 2));
    const std::size_t first = caret_ - std::min(caret_, room);
    screen.put(start, y, text(first));
    screen.put(start + static_cast<int>(caret_ - first), y, caret_ < typed_.size() ? text(caret_, 1) : " ",
               inverse);

    constexpr Style alarm{.tone = Tone::error, .strong = true};
    if (objection_ && objection_->column)
        screen.put(start + static_cast<int>(*objection_->column) - static_cast<int>(first), y + 1, "^",
                   alarm);
    int row = last + 1 - static_cast<int>(reasons.size());
    for (const std::string& reason : reasons) screen.put(1, row++, reason, alarm);
}

std::string Prompt::text(std::size_t first, std::size_t count) const {
    std::string utf8;
    for (const char32_t character : typed_.substr(first, count)) {
        std::array<char, 4> encoded{};
        utf8.append(encoded.data(), write_utf8(encoded.data(), character));
    }
    return utf8;
}

bool Menu::handle(Key key) {
    if (!choose_) {
        // There is no selection to see, so the text scrolls at once.
        const std::size_t last_top = items_.size() - std::min(items_.size(), cursor_.page);
        cursor_.selected = cursor_.top;
        const bool scrolled = cursor_.move(key, last_top + 1);
        cursor_.top = cursor_.selected;
        return scrolled;
    }
    if (key == keys::enter && !items_.empty()) choose_(cursor_.selected);
    return cursor_.move(key, items_.size()) || (key != keys::enter && key != keys::escape && key != 'q');
}

void Menu::draw(Area screen) {
    int width = Area::length(title_) + 2;
    for (const std::string& item : items_) width = std::max(width, Area::length(item));
    width = std::min(width + 4, screen.width());
    const int height = std::min(static_cast<int>(items_.size()) + 2, screen.height());
    const Area box =
        screen.rows((screen.height() - height) / 2, height).columns((screen.width() - width) / 2, width);
    box.fill("─");
    box.rows(1, height - 2).fill("│");
    box.put(0, 0, "┌");
    box.put_right(0, "┐");
    box.put(0, height - 1, "└");
    box.put_right(height - 1, "┘");
    box.put(2, 0, " " + title_ + " ", strong);

    const Area inside = box.rows(1, height - 2).columns(1, width - 2);
    inside.fill(" ");
    cursor_.settle(items_.size(), inside.height());
    for (std::size_t item = cursor_.top; item < std::min(items_.size(), cursor_.top + cursor_.page); ++item) {
        const Style style{.inverse = choose_ && item == cursor_.selected};
        const Area line = inside.rows(static_cast<int>(item - cursor_.top), 1);
        line.fill(" ", style);
        line.put(1, 0, items_[item], style);
    }
    if (cursor_.top + cursor_.page < items_.size()) box.put(2, height - 1, " more below ");
}

}  // namespace bustap::tui
