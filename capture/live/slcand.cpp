#include "capture/live/slcand.hpp"

#include <algorithm>

#include "base/folder.hpp"
#include "base/text.hpp"
#include "capture/live/slcan_rates.hpp"

namespace bustap {
namespace {

void apply_option(char letter, std::string_view argument, CanInterface& interface) {
    // With both, slcand sends L and not O.
    if (letter == 'l') interface.mode = CanInterface::Mode::told_to_listen;
    if (letter == 'o' && interface.mode == CanInterface::Mode::unknown)
        interface.mode = CanInterface::Mode::acknowledges;
    const std::size_t digit = parse_number<std::size_t>(argument).value_or(disputed_slcan_rate);
    if (letter == 's' && digit < slcan_rates.size() && digit != disputed_slcan_rate)
        interface.bit_rate = slcan_rates.at(digit);
}

std::vector<CanInterface> running_slcands() {
    std::vector<CanInterface> calls;
    for (const std::filesystem::path& process : entries_of("/proc")) {
        if (first_line(process / "comm") != "slcand" || !is_digit(process.filename().string().front()))
            continue;
        if (const auto call = read_slcand_call(first_line(process / "cmdline"))) calls.push_back(*call);
    }
    return calls;
}

}  // namespace

std::optional<CanInterface> read_slcand_call(std::string_view command_line) {
    const std::vector<std::string_view> words = split(command_line, {"\0", 1});
    if (words.empty() || std::filesystem::path(words.front()).filename() != "slcand") return std::nullopt;
    CanInterface interface { .is_set_up_by_slcand = true };
    std::vector<std::string_view> port_and_name;
    for (std::size_t at = 1; at < words.size(); ++at) {
        if (!words[at].starts_with('-')) {
            port_and_name.push_back(words[at]);
            continue;
        }
        // As getopt(3) reads them: letters may be joined, and the one that takes an argument ends the word.
        const std::string_view word = words[at];
        const std::size_t last = word.find_first_of("sStb");
        for (const char letter : word.substr(0, last)) apply_option(letter, "", interface);
        if (last == std::string_view::npos) continue;
        const bool is_apart = last + 1 == word.size() && at + 1 < words.size();
        apply_option(word[last], is_apart ? words[++at] : word.substr(last + 1), interface);
    }
    if (port_and_name.size() > 1) interface.name = port_and_name[1];
    return interface;
}

void add_what_slcand_has_set(std::vector<CanInterface>& interfaces) {
    std::vector<CanInterface*> unknown;
    for (CanInterface& interface : interfaces) {
        const bool has_hardware = !resolved("/sys/class/net/" + interface.name + "/device").empty();
        if (interface.mode == CanInterface::Mode::unknown && !has_hardware) unknown.push_back(&interface);
    }
    if (unknown.empty()) return;
    const std::vector<CanInterface> calls = running_slcands();
    for (CanInterface* const interface : unknown) {
        auto call = std::ranges::find(calls, interface->name, &CanInterface::name);
        // One that has named no interface can be matched only if there is no choice.
        if (calls.size() == 1 && unknown.size() == 1 && calls.front().name.empty()) call = calls.begin();
        if (call == calls.end()) continue;
        interface->bit_rate = call->bit_rate;
        interface->mode = call->mode;
        interface->is_set_up_by_slcand = true;
    }
}

}  // namespace bustap
