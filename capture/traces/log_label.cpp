#include "capture/traces/log_label.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace bustap {

LabelledSide::LabelledSide(std::string_view label) {
    constexpr std::array<std::string_view, 13> sending{"tx",     "txd",     "send",    "sent",  "sending",
                                                       "write",  "written", "request", "query", "out",
                                                       "master", "req",     "transmit"};
    constexpr std::array<std::string_view, 13> receiving{"rx",    "rxd",      "recv",  "received", "receive",
                                                         "read",  "response", "reply", "answer",   "in",
                                                         "slave", "resp",     "rsp"};
    bool sends = false;
    bool receives = false;
    for (const std::string_view word : split(label, " \t[](){}\"',;:|=-._0123456789")) {
        sends = sends || std::ranges::count(sending, word) > 0;
        receives = receives || std::ranges::count(receiving, word) > 0;
    }
    const std::string_view bare = trim(label, label_punctuation);
    is_sure = sends || receives || bare.ends_with(">>>") || bare.ends_with("<<<");
    if (!sends && !receives) {
        sends = bare.ends_with('>') || bare.starts_with('>');
        receives = bare.ends_with('<') || bare.starts_with('<');
    }
    is_named = sends || receives;
    if (sends != receives) side = sends ? Side::sent : Side::received;
}

std::string_view port_in(std::string_view label) {
    for (const std::string_view word : split(label, " \t[](){}\"',;:|=/")) {
        const bool is_port =
            word.starts_with("tty") || (word.starts_with("com") && word.size() > 3 && is_digit(word[3]));
        if (is_port && is_digit(word.back())) return word;
    }
    return {};
}

}  // namespace bustap
