#include "decoders/hart/candidates.hpp"

#include "decoders/profile/layout_reader.hpp"

namespace bustap::hart {
namespace {

bool agree(const Command& first, const Command& second) {
    return first.name == second.name && first.effect == second.effect && first.answered == second.answered &&
           read_alike(first.request, second.request) && read_alike(first.reply, second.reply);
}

}  // namespace

bool is_device_specific(std::uint32_t command) {
    return (command >= 128 && command <= 253) || (command >= 64768 && command <= 65021);
}

Candidates CandidateSearch::find(const Evidence& evidence) {
    const Command* first = nullptr;
    std::size_t fitting = 0;
    bool all_agree = true;
    names_.clear();
    const auto profiles = interpreter_.library().devices(interpreter_.protocol());
    for (auto profile = profiles.rbegin(); profile != profiles.rend(); ++profile) {
        const Command* const command =
            find_in(interpreter_.section<HartProfile>(*profile).commands, evidence.command);
        if (command == nullptr ||
            (evidence.request && !fits(command->request, *evidence.request, scratch_)) ||
            (evidence.reply && !fits(command->reply, *evidence.reply, scratch_))) {
            continue;
        }
        if (++fitting == 1) first = command;
        all_agree = all_agree && (command == first || agree(*first, *command));
        names_.append(fitting == 1 ? "" : " or ").append((*profile)->name);
    }
    return {fitting >= 2 && all_agree ? first : nullptr, names_};
}

}  // namespace bustap::hart
