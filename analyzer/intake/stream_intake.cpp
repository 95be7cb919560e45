#include "analyzer/intake/stream_intake.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap {
namespace {

const Framing* framing_at_port(std::uint16_t port, const Protocol* only) {
    for (const Protocol* const protocol : protocols()) {
        for (const Framing* const framing : protocol->framings) {
            if (port != 0 && framing->port == port && (only == nullptr || only == protocol)) return framing;
        }
    }
    return nullptr;
}

}  // namespace

class StreamIntake::Stream final : private SegmentSink {
public:
    Stream(const StreamPart::Stream& source, std::uint64_t& session_messages)
        : id(source.id),
          server_port(source.server_port),
          channel{source.channel.traits, source.channel.name},
          session_messages_(session_messages) {}

    /// From now on, its parts go to the channel. With no framing, the channel gets the bytes as they are.
    void start(ChannelIntake& intake, const Framing* framing, std::uint16_t connection) {
        intake_ = &intake;
        framing_ = framing;
        connection_ = connection;
        if (framing != nullptr) framer_.emplace(framing, channel, static_cast<SegmentSink&>(*this));
        for (Held& earlier : std::exchange(held_, {})) {
            earlier.part.chunk.bytes = earlier.bytes;
            pass_on(earlier.part);
        }
    }

    void pass_on(const StreamPart& part) {
        if (!part.chunk.bytes.empty()) framer_ ? framer_->add(part.chunk) : intake_->add(part.chunk);
        if (part.kind != StreamPart::Kind::bytes) flush();
        if (part.kind != StreamPart::Kind::gap) return;
        if (framer_) framer_->forget_order();
        intake_->add(CaptureEvent{.time = part.chunk.start,
                                  .text = "a packet is missing from the capture, or is cut short",
                                  .lost_bytes = part.lost_bytes});
    }

    void hold(const StreamPart& part, const Protocol* only) {
        if (!trial) trial = std::make_unique<FramingTrial>(channel, only);
        held_.push_back({part, {part.chunk.bytes.begin(), part.chunk.bytes.end()}});
        if (!part.chunk.bytes.empty()) trial->add(part.chunk);
        if (part.kind != StreamPart::Kind::bytes) trial->flush();
    }

    void flush() {
        if (framer_) framer_->flush();
    }

    void idle_until(Timestamp time) {
        if (framer_) framer_->idle_until(time);
    }

    void drop_held() { held_ = {}; }
    bool is_started() const { return intake_ != nullptr; }
    bool holds_much() const {
        return held_.size() >= SerialDetector::most_held / 8 || trial->bytes() >= SerialDetector::most_held;
    }

    const std::uint64_t id;
    const std::uint16_t server_port;
    const Channel channel;
    std::unique_ptr<FramingTrial> trial;  ///< while it is undecided
    std::uint64_t packets = 0;
    bool is_decided = false;
    bool is_foreign = false;

private:
    struct Held {
        StreamPart part;
        Bytes bytes;
    };

    void add(const Segment& found) override {
        Segment segment = found;
        segment.conversation.connection = connection_;
        if (segment.kind == Kind::frame && channel.relayed && framing_->bus_part != nullptr) {
            segment.frame.bytes = framing_->bus_part(segment.frame.bytes);
            if (segment.frame.bytes.empty()) return void(++session_messages_);
        }
        intake_->add_framed(framing_, segment);
    }

    std::uint64_t& session_messages_;
    std::vector<Held> held_;
    ChannelIntake* intake_ = nullptr;
    const Framing* framing_ = nullptr;
    std::optional<LineFramer> framer_;
    std::uint16_t connection_ = 0;
};

StreamIntake::StreamIntake(const Choices& choices, OpenChannel open, const Notify& notify)
    : protocol_asked_(choices.protocol),
      channels_asked_(choices.channels),
      open_(std::move(open)),
      notify_(notify) {}

StreamIntake::~StreamIntake() = default;

void StreamIntake::add(const StreamPart& part) {
    if (part.kind == StreamPart::Kind::end) return end(part.stream->id);
    std::unique_ptr<Stream>& entry = streams_[part.stream->id];
    if (!entry) entry = std::make_unique<Stream>(*part.stream, session_messages_);
    Stream& stream = *entry;
    if (!part.chunk.bytes.empty()) ++stream.packets;
    if (const auto known = stream.is_decided ? framings_.end() : framings_.find(stream.channel.name);
        known != framings_.end())
        adopt(stream, known->second);
    if (stream.is_started()) stream.pass_on(part);
    if (stream.is_decided) return;

    stream.hold(part, protocol_asked_);
    undecided_[stream.id] = &stream;
    decide(stream, stream.holds_much());
    if (undecided_.size() > most_undecided) decide(*undecided_.begin()->second, true);
}

/// Most streams are none of ours, so frames must make up most of one. Only a usual port or the user's word
/// helps.
void StreamIntake::decide(Stream& stream, bool is_last_chance) {
    if (is_last_chance) stream.trial->flush();
    const Framing* framing = stream.trial->winner(is_last_chance ? FramingTrial::Proof::throughout
                                                                 : FramingTrial::Proof::clear_throughout);
    if (const auto known = framings_.find(stream.channel.name); known != framings_.end())
        framing = known->second;
    if (framing == nullptr && is_last_chance) {
        const Framing* const by_port = framing_at_port(stream.server_port, protocol_asked_);
        if (by_port == nullptr && !is_named(stream)) return pass_over(stream);
        framing = stream.trial->winner(FramingTrial::Proof::enough);
        return adopt(stream, framing != nullptr ? framing : by_port);
    }
    if (framing != nullptr) adopt(stream, framing);
}

bool StreamIntake::is_named(const Stream& stream) const {
    return std::ranges::any_of(channels_asked_, [&](const std::string& word) {
        return to_lower(word) == to_lower(stream.channel.name);
    });
}

void StreamIntake::adopt(Stream& stream, const Framing* framing) {
    stream.is_decided = true;
    stream.trial.reset();
    undecided_.erase(stream.id);
    ChannelIntake* const intake = open_({stream.channel.name, stream.channel});
    if (intake == nullptr) return stream.drop_held();
    if (framing != nullptr && framings_.emplace(stream.channel.name, framing).second &&
        intake->channel().framing == nullptr)
        intake->adopt_detected(*framing->protocol, framing);
    last_connection_ = static_cast<std::uint16_t>(last_connection_ % (most_connection_numbers - 1) + 1);
    stream.start(*intake, framing, stream.channel.relayed ? last_connection_ : 0);
}

void StreamIntake::pass_over(Stream& stream) {
    stream.is_decided = stream.is_foreign = true;
    stream.trial.reset();
    stream.drop_held();
    undecided_.erase(stream.id);
}

void StreamIntake::end(std::uint64_t id) {
    const auto found = streams_.find(id);
    if (found == streams_.end()) return;
    Stream& stream = *found->second;
    if (!stream.is_decided) decide(stream, true);
    stream.flush();
    if (stream.is_foreign) {
        foreign_packets_ += stream.packets;
        if (stream.packets > busiest_foreign_.first) busiest_foreign_ = {stream.packets, stream.channel.name};
    }
    streams_.erase(found);
}

void StreamIntake::idle_until(Timestamp time) {
    for (const auto& [id, stream] : streams_) {
        const Framing* const framing =
            stream->trial ? stream->trial->winner(FramingTrial::Proof::throughout) : nullptr;
        if (framing != nullptr) adopt(*stream, framing);
        stream->idle_until(time);
    }
}

void StreamIntake::finish() {
    while (!streams_.empty()) end(streams_.begin()->first);
    if (session_messages_ > 0)
        notify_(fmt::format("passed over {} that only {} a session", counted(session_messages_, "message"),
                            session_messages_ == 1 ? "keeps" : "keep"));
    if (foreign_packets_ > 0) {
        notify_(
            fmt::format("skipped {} with no fieldbus traffic; to see the bytes of a stream all the same, "
                        "name it, as in --channel {}",
                        counted(foreign_packets_, "packet"), busiest_foreign_.second));
    }
    session_messages_ = foreign_packets_ = 0;
}

}  // namespace bustap
