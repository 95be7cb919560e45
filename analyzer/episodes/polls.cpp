#include "analyzer/episodes/polls.hpp"

#include <algorithm>
#include <functional>

#include "analyzer/wording.hpp"

namespace bustap {
namespace {

constexpr std::size_t longest_title = 100;

std::uint64_t mixed(std::uint64_t key, std::uint64_t part) {
    constexpr std::uint64_t golden_ratio = 0x9E37'79B9'7F4A'7C15;
    key = (key ^ part) * golden_ratio;
    return key ^ key >> 29U;
}

std::string title_of(const Description& description) {
    std::string values;
    append_headlines(values, description);
    const bool are_shown = !values.empty() && values.size() <= longest_title;
    return std::string(description.name) + (are_shown ? " (" + values + ")" : "");
}

}  // namespace

void Poll::add_reply(const Record& reply, const Description& description, std::uint64_t turn) {
    if (++answers == 1) {
        first_answered = turn;
        has_values = std::ranges::count(description.fields(), Role::value, &Field::role) > 0;
    }
    last_answered = turn;
    if (std::ranges::equal(reply.raw(), last_reply)) return void(++unchanged);
    if (answers > 1) ++changes;
    unchanged = 0;
    last_change = reply.time;
    last_change_record = reply.n;
    last_reply.assign(reply.raw().begin(), reply.raw().end());
}

std::uint64_t Polls::add_request(const Record& request, const Description& description, Address address,
                                 std::uint64_t turn) {
    const std::uint64_t name =
        request.command ? *request.command : std::hash<std::string_view>{}(description.name);
    const std::uint64_t question = mixed(mixed(name, std::uint64_t{description.subject} << 16U),
                                         std::uint64_t{description.extent} << 32U);
    const std::uint64_t key = mixed(question, address.key());
    Poll* poll = find(key);
    if (poll == nullptr && polls_.size() == most_polls) return key;
    if (poll == nullptr) {
        const bool is_write = description.effect != Effect::read;
        poll = &(polls_[key] = {key, question, address,
                                is_write ? std::string(description.name) : title_of(description), is_write});
    }
    ++poll->tries;
    poll->last_tried = turn;
    if (poll->is_write) add_write(*poll, request, description, turn);
    return key;
}

void Polls::add_write(Poll& poll, const Record& request, const Description& description, std::uint64_t turn) {
    // A transaction number changes while the value stays.
    const ByteSpan bytes = slice(request.raw(), request.conversation.transaction ? 6 : 0);
    if (std::ranges::equal(bytes, poll.last_write)) return;
    poll.last_write.assign(bytes.begin(), bytes.end());
    // A set-point that changes all the time marks no moment.
    if (++poll.new_values > most_changes && poll.new_values > poll.tries / 2) return;
    if (changes_.size() == most_changes) changes_.pop_front();
    changes_.push_back({poll.key, poll.address, turn, request.n, title_of(description)});
}

Poll* Polls::find(std::uint64_t key) {
    const auto found = polls_.find(key);
    return found == polls_.end() ? nullptr : &found->second;
}

const Poll* Polls::find(std::uint64_t key) const {
    const auto found = polls_.find(key);
    return found == polls_.end() ? nullptr : &found->second;
}

}  // namespace bustap
