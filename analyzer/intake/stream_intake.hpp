#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "analyzer/intake/channel_intake.hpp"

namespace bustap {

/// Finds the streams that hold a fieldbus among all that a network or USB capture has. Each stream is framed
/// by itself, since a server can have several connections at once.
class StreamIntake {
public:
    /// Past this many streams that are neither known nor ruled out, the oldest is decided.
    static constexpr std::size_t most_undecided = 256;

    using OpenChannel = std::function<ChannelIntake*(const OnChannel&)>;

    StreamIntake(const Choices& choices, OpenChannel open, const Notify& notify);
    ~StreamIntake();

    void add(const StreamPart& part);
    void idle_until(Timestamp time);

    /// Ends all streams, and tells the user what was passed over.
    void finish();

private:
    class Stream;

    void decide(Stream& stream, bool is_last_chance);
    void adopt(Stream& stream, const Framing* framing);
    void pass_over(Stream& stream);
    void end(std::uint64_t id);
    bool is_named(const Stream& stream) const;

    const Protocol* protocol_asked_;
    std::vector<std::string> channels_asked_;
    OpenChannel open_;
    const Notify& notify_;
    std::map<std::uint64_t, std::unique_ptr<Stream>> streams_;
    std::map<std::uint64_t, Stream*> undecided_;
    std::map<std::string, const Framing*, std::less<>> framings_;  ///< by channel
    std::uint16_t last_connection_ = 0;
    std::uint64_t foreign_packets_ = 0;
    std::pair<std::uint64_t, std::string> busiest_foreign_;  ///< its packets, and its channel
    std::uint64_t session_messages_ = 0;
};

}  // namespace bustap
