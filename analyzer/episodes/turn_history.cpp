#include "analyzer/episodes/turn_history.hpp"

#include <algorithm>

namespace bustap {

void TurnHistory::add_turn(const Step& step) {
    if (stretch_.size() == stretch_size) {
        if (trouble_now_ > worst_trouble_) worst_.swap(stretch_);
        worst_trouble_ = std::max(worst_trouble_, trouble_now_);
        stretch_.clear();
        trouble_now_ = 0;
    }
    stretch_.push_back(step);
}

void TurnHistory::add(const Episode& episode) {
    constexpr std::uint64_t clean_turns_that_end_a_burst = 3;
    if (!stretch_.empty() && !stretch_.back().trouble) {
        stretch_.back().trouble = episode.time;
        ++trouble_now_;
    }
    if (!episode.is_damage()) return;
    if (bursts_.empty() || episode.turn > bursts_.back().last_turn + clean_turns_that_end_a_burst) {
        if (bursts_.size() == most_bursts) bursts_.pop_front();
        bursts_.push_back({.start = episode.time, .first_turn = episode.turn});
    }
    Burst& burst = bursts_.back();
    burst.end = std::max(burst.end, episode.time);
    burst.last_turn = episode.turn;
    ++burst.hits;
}

}  // namespace bustap
