#include "analyzer/episodes/incident.hpp"

#include <algorithm>
#include <tuple>

namespace bustap {
namespace {

/// One missed request with its retries, or a frame or two that are damaged, make no incident.
bool is_worth_listing(const Incident& incident) {
    if (incident.kind == Incident::Kind::damage) return incident.count >= 3;
    return incident.kind != Incident::Kind::outage || incident.polls >= 2 ||
           incident.count >= least_unanswered;
}

}  // namespace

void Incident::extend(const Incident& later) {
    end = std::max(end, later.end);
    last_turn = std::max(last_turn, later.last_turn);
    count += later.count;
    polls += later.polls;
    if (what.empty()) what = later.what;
    if (address != later.address) address.reset();
    for (const std::uint64_t record : later.records) {
        if (records.size() < most_records) records.push_back(record);
    }
}

void IncidentLog::add(const Incident& part) {
    const auto [open, is_new] = open_.try_emplace({part.kind, part.address}, part);
    if (!is_new) open->second.extend(part);
}

const Incident* IncidentLog::find_open(Incident::Kind kind, std::optional<Address> address) const {
    const auto open = open_.find({kind, address});
    return open == open_.end() ? nullptr : &open->second;
}

void IncidentLog::close(Incident::Kind kind, std::optional<Address> address, std::optional<Timestamp> end) {
    const auto open = open_.find({kind, address});
    if (open == open_.end()) return;
    Incident& incident = open->second;
    incident.end = std::max(incident.end, end.value_or(incident.end));
    if (is_worth_listing(incident) && (kind != Incident::Kind::outage || incident.polls >= 2))
        closed_.push_back(std::move(incident));
    open_.erase(open);
    if (closed_.size() >= most_incidents) merge_closest();
}

void IncidentLog::note_gap() {
    std::erase_if(open_, [](const auto& open) {
        return open.second.kind == Incident::Kind::outage && open.second.count < least_unanswered;
    });
}

/// Makes room for a quarter more. Those of different devices are merged only if nothing else is left.
void IncidentLog::merge_closest() {
    std::ranges::stable_sort(closed_, {}, [](const Incident& each) {
        return std::tuple(each.kind, each.address, each.first_turn);
    });
    std::vector<std::tuple<bool, bool, Duration, std::uint64_t, std::size_t>> distances;
    for (std::size_t i = 1; i < closed_.size(); ++i) {
        const Incident& earlier = closed_[i - 1];
        const Incident& later = closed_[i];
        distances.emplace_back(earlier.kind != later.kind, earlier.address != later.address,
                               later.end - earlier.start, later.last_turn - earlier.first_turn, i);
    }
    std::ranges::sort(distances);
    std::vector<bool> joins_earlier(closed_.size());
    for (std::size_t rank = 0; rank < most_incidents / 4; ++rank)
        joins_earlier[std::get<std::size_t{4}>(distances[rank])] = true;
    std::vector<Incident> merged;
    for (std::size_t i = 0; i < closed_.size(); ++i) {
        if (!joins_earlier[i]) {
            merged.push_back(std::move(closed_[i]));
            continue;
        }
        merged.back().start = std::min(merged.back().start, closed_[i].start);
        merged.back().extend(closed_[i]);
        merged.back().times += closed_[i].times;
    }
    closed_ = std::move(merged);
}

std::vector<Incident> IncidentLog::all() const {
    std::vector<Incident> incidents = closed_;
    for (const auto& [key, open] : open_) {
        if (is_worth_listing(open))
            incidents.emplace_back(open).goes_on = open.kind != Incident::Kind::damage;
    }
    std::ranges::stable_sort(
        incidents, {}, [](const Incident& each) { return std::pair(each.start, each.records.front()); });
    return incidents;
}

}  // namespace bustap
