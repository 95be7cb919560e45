#include "analyzer/statistics/line_statistics.hpp"

#include <algorithm>

namespace bustap {

using namespace std::chrono_literals;

std::int64_t position_of(const Record& record, const Channel& channel) {
    return channel.is_timed() ? record.time.time_since_epoch().count() : static_cast<std::int64_t>(record.n);
}

void LineStatistics::add(const Record& record, const Description& description, const Channel& channel) {
    add_to_series(record, description, channel);
    tally.add(record, description, channel.is_timed());
    if (!description.problems.empty()) ++problems;
    bytes += record.raw().size();
    if (record.kind == Kind::frame) ++frames;
    if (record.kind == Kind::noise) noise_bytes += record.raw().size();
    if (record.is_cut_by_gap()) {
        if (record.kind == Kind::noise) noise_cut_by_gaps += record.raw().size();
    } else if (record.problems.has(Problem::gap)) {
        gaps.add(record, record.is_event() ? record.text : "the CAN controller had to drop frames");
        lost_bytes += record.lost_bytes.value_or(0);
    } else if (record.kind == Kind::frame) {
        add_frame(record, description);
    } else if (record.kind == Kind::noise) {
        add_noise(record);
    }
    if (record.kind == Kind::port_lost) ++ports_lost;
    if (record.kind == Kind::port_back) --ports_lost;
    if (!record.is_event()) last_byte = record.end();
    // No master's time-out is shorter than the time that its devices usually take.
    // A write that got no reply may itself have been one, since some are answered by their copy.
    after_hasty_silence_ = record.kind == Kind::no_response && description.effect == Effect::read &&
                           record.wait && tally.latency.count() >= 3 &&
                           *record.wait + channel.resolution < tally.latency.median();
}

void LineStatistics::add_frame(const Record& record, const Description& description) {
    if (record.frame.is_intact() && !description.is_controllers_own) {
        if (++intact_frames == 1) leading_noise_bytes = noise_bytes - noise_cut_by_gaps;
        intact_bytes += record.raw().size();
        if (description.problems.has(Problem::line_error)) line_errors.add(record);
    }
    if (!record.frame.is_intact())
        append(noise_sample, slice(record.raw(), 0, sample_size - noise_sample.size()));
    if (!description.controller_state.empty()) controller_states.add(record, description.controller_state);
    controller_was_silenced = controller_was_silenced || description.controller_is_silenced;
    if (record.problems.has(Problem::pause_in_frame)) pauses.add(record);
    if (record.problems.has(Problem::short_gap)) short_gaps.add(record);
    if (record.problems.has(Problem::echo)) echoes.add(record);
    if (after_hasty_silence_ && record.is_request() && record.frame.is_intact() && record.attempt == 1)
        interruptions.add(record);
}

void LineStatistics::note_search(const Record& record) {
    sought = searches.count == 0 || sought == record.address ? record.address : std::nullopt;
    searches.add(record);
}

void LineStatistics::add_noise(const Record& record) {
    noise.add(record);
    if (record.problems.has(Problem::line_error)) ++noise_with_line_errors;
    append(noise_sample, slice(record.raw(), 0, sample_size - noise_sample.size()));
}

void LineStatistics::add_to_series(const Record& record, const Description& description,
                                   const Channel& channel) {
    if (++records == 1)
        busy_seconds = problem_counts = Series(channel.is_timed() ? Duration(1s).count() : 10);
    const Duration on_wire = record.is_event() ? 0ns : channel.time_on_wire(record.raw().size());
    if (channel.is_timed()) {
        if (!first_) first_ = last_ = record.time;
        // A trigger's event ends what it has left out. The other events begin a gap.
        const bool was_unheard =
            std::exchange(is_in_gap_, record.breaks_capture()) || record.kind == Kind::left_out;
        if (was_unheard) unheard_ += std::max(0ns, record.time - last_);
        if (!was_unheard) longest_pause = std::max(longest_pause, record.time - last_);
        last_ = std::max(last_, record.end());
        busy_ += on_wire;
    }
    const std::int64_t position = position_of(record, channel);
    busy_seconds.add(position,
                     busy_ > 0ns ? to_seconds(on_wire) : static_cast<double>(record.kind == Kind::frame));
    problem_counts.add(position, description.problems.empty() ? 0 : 1);
}

std::optional<double> LineStatistics::load() const {
    if (busy_ == 0ns || span() <= unheard_) return std::nullopt;
    return std::min(1.0, to_seconds(busy_) / to_seconds(span() - unheard_));
}

}  // namespace bustap
