#pragma once

#include <map>
#include <optional>
#include <string>

#include "analyzer/channel.hpp"
#include "analyzer/statistics/evidence.hpp"
#include "analyzer/statistics/tally.hpp"

namespace bustap {

/// All that is gathered about one address.
class DeviceStatistics {
public:
    /// The incidents that a record shows.
    struct News {
        bool has_restarted = false;
        std::optional<Timestamp> heartbeat_was_due;  ///< if it comes far too late
    };

    News add(const Record& record, const Description& description, const Channel& channel);

    /// Nothing is heard from this time on, so nothing before it is compared with anything after it.
    void begin_gap(Timestamp time, bool loses_frames);
    void end_gap(Timestamp time);
    void expect_restart() { restart_is_ordered_ = true; }

    /// The command that comes most often, whose period is the device's; null if none has a period.
    const CommandTally* main_command() const;

    bool was_heard() const { return tally.replies + tally.unsolicited + damaged_replies > 0; }

    /// Whether its heartbeat is missing at this time. Time in a gap does not count.
    bool is_heartbeat_overdue(Timestamp time) const;

    Tally tally;
    std::map<std::string, CommandTally, std::less<>> commands;  ///< by name
    std::string state;
    bool is_broadcast = false;

    std::uint64_t damaged_replies = 0;
    std::uint64_t misheard = 0;  ///< requests that reached it damaged
    Evidence unreached;          ///< a gateway's replies in its place
    Evidence copies;             ///< replies that are the very bytes of the request
    Histogram copy_latency;
    Evidence malformed;  ///< replies whose length is wrong
    Evidence refusals;
    Evidence faults;
    bool faults_are_vague = true;
    Evidence restarts;
    bool restarted_while_watched = false;  ///< and not on the master's order
    bool restarted_on_order = false;
    bool restarted_after_gap = false;  ///< in which the order may have been lost
    Evidence over_limit;               ///< replies later than the protocol allows
    Evidence overtaken;                ///< replies that came after another request
    Histogram overtaken_latency;
    Histogram latency_in_turn;    ///< of the other replies to a first try at a read
    Evidence second_replies;      ///< to a request that was sent once
    Evidence replies_to_retries;  ///< second replies to a request that was sent again
    Evidence identity_changes;
    Evidence address_clashes;
    Evidence held_up;  ///< the reports of an unfinished start-up, since it last ran
    Evidence writes;
    Evidence heartbeats;
    std::uint64_t last_heartbeat = 0;  ///< its record; 0 while none is due
    Histogram heartbeat_period;
    Evidence missed_heartbeats;  ///< those that ended too long a pause
    Duration longest_heartbeat_pause{};

private:
    void add_request(const Record& record, const Description& description);
    void add_own_frame(const Record& record, const Description& description);
    void add_reply(const Record& record, const Description& description, const Channel& channel);
    void settle_write(const Record& reply, const Description& description);
    void add_restart(const Record& record);
    void add_fault(const Record& record, const Description& description);
    void add_heartbeat(const Record& record, bool state_changed);

    std::optional<std::uint64_t> serial_;
    News news_;
    Bytes last_write_;
    bool has_only_leftover_fault_ = false;
    bool was_running_ = false;
    bool is_unheard_since_gap_ = false;
    bool was_restarting_ = false;
    bool restart_is_ordered_ = false;
    std::string heartbeat_state_;
    bool gap_since_heartbeat_ = false;
    std::optional<Timestamp> heartbeat_awaited_since_;  ///< the last one, or the end of a gap after it
    std::size_t request_size_ = 0;
    std::uint64_t last_reply_ = 0;  ///< its record, if it had a request and none has come since
    std::uint8_t last_reply_attempt_ = 0;
    std::uint64_t pending_write_ = 0;
    bool write_is_deferred_ = false;
    std::string write_text_;
};

/// A heartbeat is missed when this many periods pass without one.
inline constexpr int periods_until_missed = 3;

/// A healthy start-up takes a few reports: before the parameters, and while the device digests them.
inline constexpr std::uint64_t reports_in_a_start_up = 4;

}  // namespace bustap
