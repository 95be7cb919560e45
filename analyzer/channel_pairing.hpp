#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "analyzer/dissector.hpp"
#include "analyzer/echo.hpp"
#include "analyzer/rhythm.hpp"

namespace bustap {

/// Pairs each response on one channel with its request: latency, retries, and requests left unanswered.
class ChannelPairing {
public:
    /// How long a request may stay open on a line where nothing else closes it.
    static constexpr Duration patience = std::chrono::seconds(1);

    /// Past this many open conversations, the oldest request counts as unanswered.
    static constexpr std::size_t most_conversations = 256;

    /// `next_n` is the number of the next record, which all channels share.
    ChannelPairing(ChannelIndex index, Dissector& dissector, RecordSink& sink, std::uint64_t& next_n)
        : index_(index),
          channel_(dissector.capture().channels[index]),
          dissector_(dissector),
          sink_(sink),
          next_n_(next_n) {}

    void add(const Segment& segment);

private:
    enum class State : std::uint8_t {
        closed,
        unknown,  ///< a request may have been lost in a gap
        rebuffed,
        // A reply may come:
        open,
        timed_out,
        garbled,
        partly_answered,
    };

    struct Exchange {
        KeptRecord request;
        State state = State::closed;
        bool doubled = false;  ///< the request came twice in a row
        bool is_answered_by_copy = false;
        bool is_retried = false;  ///< under another transaction number
        Conversation conversation;
        std::uint64_t position = 0;  ///< of the request among the records of this channel

        bool awaits_reply() const { return state >= State::open; }
    };

    void add_frame(const Segment& segment);
    void forget_order();
    Interpreter& interpreter() { return dissector_.interpreter(index_); }
    std::size_t slot_for(const Record& record, const Envelope& envelope);
    void follow_retry(const Record& request, Exchange& exchange);
    Direction direction_under_echo(const Record& record, const Exchange& exchange);
    bool judge_copy(const Record& request, const Exchange& exchange, bool again, bool may_be_reply);
    void add_request(Record& record, Exchange& exchange, const Envelope& envelope);
    void add_response(Record& record, Exchange& exchange, const Envelope& envelope);
    Exchange* choose_between(Exchange& open, Record& response);
    void check_rhythm(Timestamp now);
    void add_stop(const Segment& stop);
    Exchange* late_for(const Record& response);
    void recall(const Frame& frame);
    void give_up(Exchange& exchange, Kind kind, Timestamp time);
    void expire(Timestamp now, const Exchange* spared);
    void give_up_all_but_last(Timestamp now);
    void observe_and_emit(Record& record, const Frame* request);
    void emit(Record& record);
    std::optional<Duration> time_between(const Segment& earlier, Timestamp later) const;

    ChannelIndex index_;
    const Channel& channel_;
    Dissector& dissector_;
    RecordSink& sink_;
    std::uint64_t& next_n_;
    std::uint64_t emitted_ = 0;  ///< on this channel
    std::vector<Exchange> exchanges_{1};
    std::array<Exchange, 4> abandoned_;  ///< their replies may yet come
    std::size_t times_abandoned_ = 0;
    std::optional<Timestamp> next_expiry_;
    std::optional<Timestamp> last_frame_end_;
    std::uint64_t last_frame_position_ = 0;
    EchoDetector echo_{channel_};
    Rhythm rhythm_;
    State unseen_state_ = State::closed;  ///< of a conversation in which nothing was heard yet
    bool follows_gap_ = false;            ///< no intact frame has come since
    unsigned ports_lost_ = 0;  ///< the other wire of a pair goes on, but only half of each exchange is heard
    std::optional<KeptFrame> recalled_request_;
};

}  // namespace bustap
