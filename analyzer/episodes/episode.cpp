#include "analyzer/episodes/episode.hpp"

#include <algorithm>

namespace bustap {

Episode* EpisodeLog::add(const Episode& episode) {
    // A stray or a damaged request is no device's own.
    auto& [kept, step] =
        samples_[{episode.kind, episode.kind == Episode::Kind::stray ? std::nullopt : episode.address}];
    if (kept.size() == most_of_a_kind && kept.back().weight >= step) {
        for (std::size_t i = 0; i < most_of_a_kind / 2; ++i) {
            const std::uint64_t weight = kept[2 * i].weight + kept[2 * i + 1].weight;
            kept[i] = kept[2 * i];
            kept[i].weight = weight;
        }
        kept.resize(most_of_a_kind / 2);
        step *= 2;
    }
    if (kept.empty() || kept.back().weight >= step) return &kept.emplace_back(episode);
    ++kept.back().weight;
    return nullptr;
}

void EpisodeLog::take_back_silence(Address address) {
    const auto sample = samples_.find({Episode::Kind::silent, address});
    if (sample == samples_.end() || sample->second.kept.empty()) return;
    std::vector<Episode>& kept = sample->second.kept;
    if (--kept.back().weight == 0) kept.pop_back();
}

std::vector<Episode> EpisodeLog::all() const {
    std::vector<Episode> episodes;
    for (const auto& [key, sample] : samples_)
        episodes.insert(episodes.end(), sample.kept.begin(), sample.kept.end());
    std::ranges::stable_sort(episodes, {}, &Episode::record);
    return episodes;
}

}  // namespace bustap
