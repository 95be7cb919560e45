#include "analyzer/filter/scanner.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.hpp"

namespace bustap {

Token Scanner::take() {
    return std::exchange(token_, scan());
}

bool Scanner::take_if(std::initializer_list<std::string_view> spellings) {
    const bool matches = token_.type != Token::Type::quoted &&
                         std::ranges::find(spellings, to_lower(token_.text)) != spellings.end();
    if (matches) take();
    return matches;
}

FilterError Scanner::mistake(const Token& at, const std::string& message) const {
    return {count_characters(text_.substr(0, at.offset)), message};
}

Token Scanner::scan() {
    position_ = std::min(text_.find_first_not_of(" \t\r\n", position_), text_.size());
    Token token{.offset = position_};
    const std::string_view rest = text_.substr(position_);
    if (rest.empty()) return token;
    if (rest[0] == '"' || rest[0] == '\'') return {Token::Type::quoted, scan_quoted(token), token.offset};

    constexpr std::array<std::string_view, 7> pairs{"==", "!=", "<=", ">=", "&&", "||", ".."};
    const std::size_t word =
        std::min({rest.find_first_of(" \t\r\n\"'=!<>&|(){},"), rest.find(".."), rest.size()});
    const std::size_t symbol = std::ranges::find(pairs, rest.substr(0, 2)) != pairs.end() ? 2 : 1;
    token.type = word > 0 ? Token::Type::word : Token::Type::symbol;
    token.text = rest.substr(0, word > 0 ? word : symbol);
    position_ += token.text.size();
    return token;
}

std::string Scanner::scan_quoted(const Token& start) {
    const char quote = text_[position_++];
    std::string content;
    while (position_ < text_.size() && text_[position_] != quote) {
        if (text_[position_] == '\\' && position_ + 1 < text_.size()) ++position_;
        content += text_[position_++];
    }
    if (position_++ == text_.size()) throw mistake(start, "this quote is never closed");
    return content;
}

}  // namespace bustap
