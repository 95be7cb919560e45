#include "capture/channel_traits.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap {

ChannelTraits ChannelTraits::for_can() const {
    ChannelTraits can = *this;
    can.medium = Medium::can;
    can.resolution = std::chrono::microseconds(100);  // the adapter or the kernel stamps each frame
    if (line) can.can_bit_rate = line->bit_rate;
    can.line.reset();
    return can;
}

bool names_channel(std::string_view word, std::string_view channel) {
    const std::string wanted = to_lower(word);
    const std::string name = to_lower(channel);
    return wanted == name ||
           trim(wanted, "[]") == trim(std::string_view(name).substr(0, name.rfind(':')), "[]");
}

bool is_chosen(std::span<const std::string> words, std::string_view channel) {
    return words.empty() ||
           std::ranges::any_of(words, [&](const std::string& word) { return names_channel(word, channel); });
}

}  // namespace bustap
