#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "analyzer/episodes/episode.hpp"

namespace bustap {

/// Damage with hardly a clean turn in between.
struct Burst {
    Timestamp start;
    Timestamp end;
    std::uint64_t first_turn = 0;
    std::uint64_t last_turn = 0;
    std::uint64_t hits = 0;
};

/// What causes need to know of the order of turns, good ones included.
class TurnHistory {
public:
    static constexpr std::size_t most_bursts = 64;
    static constexpr std::size_t stretch_size = 1024;

    struct Step {
        Timestamp time;
        std::uint64_t poll = 0;  ///< 0 for a damaged request
        bool is_retry = false;
        std::optional<Timestamp> trouble;  ///< when it began in this turn
    };

    void add_turn(const Step& step);

    /// It belongs to the latest turn.
    void add(const Episode& episode);

    /// The latest.
    const std::deque<Burst>& bursts() const { return bursts_; }

    /// The run of turns that had the most trouble.
    const std::vector<Step>& worst_stretch() const {
        return trouble_now_ > worst_trouble_ ? stretch_ : worst_;
    }

private:
    std::deque<Burst> bursts_;
    std::vector<Step> stretch_;
    std::vector<Step> worst_;
    std::size_t trouble_now_ = 0;
    std::size_t worst_trouble_ = 0;
};

}  // namespace bustap
