#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "analyzer/dissector.hpp"
#include "analyzer/echo.hpp"

namespace bustap {

/// Numbers the segments and pairs each response with its request: latency, retries, and requests left
/// unanswered.
class Pairing final : public SegmentSink {
public:
    /// How long a request may stay open on a line where nothing else closes it.
    static constexpr Duration patience = std::chrono::seconds(1);

    /// The first record gets the number `first`.
    Pairing(Dissector& dissector, RecordSink& sink, std::uint64_t first = 1)
        : dissector_(dissector), sink_(sink), next_n_(first) {}

    void add(const Segment& segment) override;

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

        bool awaits_reply() const { return state >= State::open; }
    };

    void add_frame(const Segment& segment);
    void forget_order();
    std::uint32_t relayed_conversation(const Envelope& envelope);
    Direction direction_under_echo(const Record& record, const Exchange& exchange);
    void add_request(Record& record, Exchange& exchange, const Envelope& envelope);
    void add_response(Record& record, Exchange& exchange, const Envelope& envelope);
    Exchange* late_for(const Record& response);
    void recall(const Frame& frame);
    void give_up(Exchange& exchange, Kind kind, Timestamp time);
    void expire(Timestamp now, const Exchange* spared);
    void observe_and_emit(Record& record, const Frame* request);
    void emit(Record& record);
    std::optional<Duration> time_between(const Segment& earlier, Timestamp later) const;

    Dissector& dissector_;
    RecordSink& sink_;
    std::uint64_t next_n_;
    std::vector<Exchange> conversations_{1};
    std::map<Address, std::uint32_t> relayed_conversations_;
    std::uint32_t last_asked_ = 0;       ///< of those
    std::array<Exchange, 4> abandoned_;  ///< their replies may yet come
    std::size_t times_abandoned_ = 0;
    std::optional<Timestamp> next_expiry_;
    std::optional<Timestamp> last_frame_end_;
    EchoDetector echo_{dissector_.capture()};
    State unseen_state_ = State::closed;  ///< of a conversation in which nothing was heard yet
    bool follows_gap_ = false;            ///< no intact frame has come since
    unsigned ports_lost_ = 0;  ///< the other wire of a pair goes on, but only half of each exchange is heard
    std::optional<KeptFrame> recalled_request_;
};

}  // namespace bustap
