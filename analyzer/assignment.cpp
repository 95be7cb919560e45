#include "analyzer/assignment.hpp"

#include "base/failure.hpp"

namespace bustap {
namespace {

constexpr std::string_view configuration_mark = "config ";  // no profile's name has a blank
constexpr std::size_t longest_configuration = 244;

/// Takes "CHANNEL/" off the text, if it is there.
std::string take_channel(std::string_view& text) {
    const std::size_t equals = text.find('=');
    const std::size_t slash = equals == std::string_view::npos ? equals : text.rfind('/', equals);
    if (slash == std::string_view::npos) return "";
    std::string channel(text.substr(0, slash));
    text.remove_prefix(slash + 1 == equals ? equals + 1 : slash + 1);
    return channel;
}

/// Takes "ADDRESS=" off the text, if it is there.
std::optional<Address> take_address(std::string_view& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos) return std::nullopt;
    const auto address = Address::parse(text.substr(0, equals));
    if (!address) {
        throw Failure(
            "\"{}\" is no address. Give a number up to 255, or the ten hex digits of a long address.",
            text.substr(0, equals));
    }
    text.remove_prefix(equals + 1);
    return address;
}

}  // namespace

Assignment parse_assignment(std::string_view text, const Library& library) {
    const std::string channel = take_channel(text);
    const auto address = take_address(text);
    if (const Profile* const profile = library.find(text)) return {address, profile, {}, channel};
    std::vector<std::string_view> names;
    for (const Profile* const profile : library.all()) {
        if (profile->kind == Profile::Kind::device) names.emplace_back(profile->name);
    }
    throw Failure(
        "there is no profile \"{}\". {} --list-profiles describes them, and --profile FILE loads your own.",
        text, suggest(text, names));
}

Assignment parse_configuration(std::string_view text) {
    const std::string channel = take_channel(text);
    const auto address = take_address(text);
    std::string digits(text.substr(text.starts_with(configuration_mark) ? configuration_mark.size() : 0));
    std::erase_if(digits, [](char letter) { return letter == ',' || letter == ':'; });
    const Bytes bytes = parse_hex(digits).value_or(Bytes());
    if (!address || bytes.empty() || bytes.size() > longest_configuration) {
        throw Failure("a configuration is an address and up to {} bytes in hex, such as 8=41,40,00,81,40,01.",
                      longest_configuration);
    }
    return {address, nullptr, bytes, channel};
}

std::string to_string(const Assignment& assignment) {
    return (assignment.address ? assignment.address->text() + "=" : "") +
           (assignment.profile != nullptr
                ? assignment.profile->name
                : std::string(configuration_mark) + to_hex(assignment.configuration));
}

Assignment from_string(std::string_view text, const Library& library) {
    return text.find(configuration_mark) != std::string_view::npos ? parse_configuration(text)
                                                                   : parse_assignment(text, library);
}

}  // namespace bustap
