#pragma once

#include "analyzer/channel.hpp"
#include "analyzer/episodes/incident.hpp"
#include "analyzer/episodes/polls.hpp"
#include "analyzer/episodes/turn_history.hpp"

namespace bustap {

/// Whether the bytes are those of a serial line, so that their damage tells of its wiring.
bool is_serial_line(const Channel& channel);

/// Follows the turns of one channel, and makes episodes and incidents of those that go wrong.
class Troubles {
public:
    explicit Troubles(const Channel& channel) : channel_(&channel) {}

    /// `device` is the address under which the record's device is filed, if it is one.
    void add(const Record& record, const Description& description, std::optional<Address> device);

    /// For what only a device's statistics can tell. It is over at once.
    void add_incident(Incident::Kind kind, const Record& record, std::optional<Address> device,
                      Timestamp start);

    /// A copy in which the last turn is over too.
    Troubles settled() const;

    std::uint64_t turns() const { return turns_; }
    const EpisodeLog& episodes() const { return episodes_; }
    const IncidentLog& incidents() const { return incidents_; }
    const Polls& polls() const { return polls_; }
    const TurnHistory& history() const { return history_; }

private:
    struct Turn {
        Episode episode;  ///< as it will be if the turn fails
        Bytes request;
        bool awaits_reply = false;
        std::optional<std::uint64_t> given_up;  ///< the record that says so

        Bytes came;  ///< so far, in place of a reply
        Bytes damaged_frame;
        std::uint64_t came_record = 0;
        Timestamp came_time;
        bool came_at_once = false;
    };

    void add_on_line(const Record& record, const Description& description, std::optional<Address> device);
    void add_off_line(const Record& record, const Description& description, std::optional<Address> device);
    void begin_turn(const Record& request, const Description& description, std::optional<Address> device);
    void add_reply(const Record& reply, const Description& description, std::optional<Address> device);
    bool lacks_preambles(const Record& reply);
    void add_junk(const Record& junk);
    void end_turn();
    void add_stray_before_reply();
    void add_silence(const Episode& episode);
    Episode* keep(const Episode& episode);
    Episode episode_at(Episode::Kind kind, const Record& record, std::optional<Address> device) const;
    void follow_states(const Record& record, const Description& description, std::optional<Address> device);
    void follow_fault(const Record& record, const Description& description, Address device);
    Incident incident_at(Incident::Kind kind, std::optional<Address> device, std::uint64_t record,
                         Timestamp time) const;
    const WireRules* rules() const {
        return channel_->framing != nullptr ? channel_->framing->wire_rules : nullptr;
    }

    const Channel* channel_;
    EpisodeLog episodes_;
    IncidentLog incidents_;
    Polls polls_;
    TurnHistory history_;

    Turn turn_;
    std::uint64_t turns_ = 0;
    std::optional<Episode::Forerunner> last_failed_;
    std::uint64_t last_failed_turn_ = 0;
    Timestamp last_miss_;
    bool shows_preambles_ = false;        ///< of replies
    std::optional<Timestamp> frame_end_;  ///< if the record before was a frame
    Timestamp last_request_time_;
    Timestamp next_request_due_;
    std::map<Address, std::string> faulty_messages_;  ///< the kind of frame in which each open fault shows
};

}  // namespace bustap
