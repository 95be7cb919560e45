#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "analyzer/channel.hpp"
#include "analyzer/record.hpp"
#include "decoders/interpreter.hpp"

namespace bustap {

/// An exchange without which later frames cannot be understood, such as a device's identification.
struct ContextExchange {
    std::uint64_t n = 0;  ///< of its last record
    std::vector<KeptFrame> frames;
};

/// Decodes the records of a capture, and keeps what it has learnt about the devices on each channel.
class Dissector {
public:
    Dissector(const Capture& capture, const Library& library) : capture_(capture), library_(library) {}

    const Capture& capture() const { return capture_; }
    const Library& library() const { return library_; }
    const Channel& channel_of(const Record& record) const { return capture_.channels[record.channel]; }

    /// Only once the channel is identified.
    Interpreter& interpreter(ChannelIndex channel) {
        const bool is_current = channel < decoding_.size() && decoding_[channel].interpreter &&
                                decoding_[channel].revision == capture_.revision;
        return is_current ? *decoding_[channel].interpreter : update_interpreter(channel);
    }

    /// Valid until another record is described. Its problems include the record's own.
    const Description& describe(const Record& record, Depth depth = Depth::summary);

    /// What the device has said about itself, in words.
    std::string identity(ChannelIndex channel, Address address) const;

    Binding binding(ChannelIndex channel, Address address) const;

    /// The same for both addresses of a device that has two.
    Address main_address(ChannelIndex channel, Address address) const;

    /// The time of the first record, from which relative times count.
    Timestamp origin() const { return origin_.value_or(Timestamp()); }
    void note_time(Timestamp time) {
        if (!origin_) origin_ = time;
    }

    void keep_context(ChannelIndex channel, std::uint64_t topic, std::uint64_t n, const Frame* request,
                      const Frame& frame);

    /// The channel's exchanges from before record `n`, the oldest first.
    std::vector<const ContextExchange*> context_before(ChannelIndex channel, std::uint64_t n) const;

private:
    struct Decoding {
        std::unique_ptr<Interpreter> interpreter;
        std::size_t assignments_known = 0;
        std::uint32_t revision = 0;  ///< of the capture
    };

    Interpreter& update_interpreter(ChannelIndex index);
    const Interpreter* find_interpreter(ChannelIndex channel) const;

    const Capture& capture_;
    const Library& library_;
    std::vector<Decoding> decoding_;  ///< by channel
    /// By channel and topic, with the order in which they came.
    std::map<std::pair<ChannelIndex, std::uint64_t>, std::pair<std::uint64_t, ContextExchange>>
        context_exchanges_;
    std::uint64_t exchanges_kept_ = 0;
    std::optional<Timestamp> origin_;
    Description description_;
    std::uint64_t described_ = 0;
};

}  // namespace bustap
