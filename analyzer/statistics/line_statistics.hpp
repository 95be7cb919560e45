#pragma once

#include <cstdint>
#include <optional>

#include "analyzer/channel.hpp"
#include "analyzer/statistics/evidence.hpp"
#include "analyzer/statistics/series.hpp"
#include "analyzer/statistics/tally.hpp"

namespace bustap {

/// Where a record lies in a Series.
std::int64_t position_of(const Record& record, const Channel& channel);

/// All that is gathered about the line as a whole.
class LineStatistics {
public:
    static constexpr std::size_t sample_size = 4096;

    void add(const Record& record, const Description& description, const Channel& channel);

    void note_search(const Record& record);

    Duration span() const { return first_ ? last_ - *first_ : Duration{}; }
    std::optional<Timestamp> start() const { return first_; }
    Timestamp end() const { return last_; }

    /// The share of the time in which the line was busy, if its bit rate and times are known.
    std::optional<double> load() const;

    Tally tally;
    std::uint64_t records = 0;
    std::uint64_t frames = 0;
    std::uint64_t intact_frames = 0;
    std::uint64_t intact_bytes = 0;
    std::uint64_t problems = 0;  ///< records that have any
    std::uint64_t bytes = 0;
    std::uint64_t noise_bytes = 0;
    std::uint64_t noise_cut_by_gaps = 0;  ///< of those
    /// Before the first intact frame, as while the bit rate is sought.
    std::uint64_t leading_noise_bytes = 0;

    Evidence noise;
    Bytes noise_sample;
    std::uint64_t noise_with_line_errors = 0;
    Evidence controller_states;
    bool controller_was_silenced = false;
    Evidence searches;              ///< a master's checks for a newcomer
    std::optional<Address> sought;  ///< if they all ask for one
    Evidence line_errors;           ///< in intact frames
    Evidence pauses;
    Evidence short_gaps;
    Evidence echoes;
    Evidence interruptions;  ///< requests sent before a reply to the one before could be expected
    Evidence gaps;
    std::uint64_t lost_bytes = 0;
    int ports_lost = 0;        ///< and not back yet
    Duration longest_pause{};  ///< between two records
    Timestamp last_byte;

    Series busy_seconds;  ///< or frames, where the load is not known
    Series problem_counts;

private:
    void add_frame(const Record& record, const Description& description);
    void add_noise(const Record& record);
    void add_to_series(const Record& record, const Description& description, const Channel& channel);

    std::optional<Timestamp> first_;
    Timestamp last_;
    Duration busy_{};
    Duration unheard_{};
    bool is_in_gap_ = false;

    bool after_hasty_silence_ = false;
};

}  // namespace bustap
