#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "decoders/profile/library.hpp"
#include "decoders/protocol.hpp"

namespace bustap {

/// A protocol's decoder together with what all protocols share: which profile reads which device, what
/// devices have said about themselves, and the units that one frame names for another.
class Interpreter {
public:
    struct Reading {
        Context context;                     ///< valid until the next frame is observed
        std::optional<std::uint64_t> topic;  ///< as in Observation, and for this device alone
    };

    /// `framing` is null on CAN.
    Interpreter(const Protocol& protocol, const Framing* framing, const Library& library);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;

    // As in Decoder, but for whole frames: the decoder gets their payloads.
    Envelope envelope(const Frame& frame, const Frame* request);
    bool answers(const Frame& reply, const Frame& request);
    bool retries(const Frame& request, const Frame& previous, bool previous_failed);
    Reading observe(const Frame& frame, const Frame* request, std::optional<Address> address);
    void forget_order() { decoder_->forget_order(); }

    /// Adds to a cleared description.
    void describe(const Frame& frame, const Context& context, Description& out);

    Binding binding(Address address) const;

    /// What the device has said about itself, in words.
    std::string identity(Address address) const;

    /// The protocol's table in a profile, or in the standard profile if there is none.
    template <typename OwnProfile>
    const OwnProfile& section(const Profile* profile) const {
        const ProtocolProfile* const own = profile != nullptr ? profile->section(protocol_) : nullptr;
        return static_cast<const OwnProfile&>(own != nullptr ? *own : standard_);
    }

    const Protocol& protocol() const { return protocol_; }
    const Library& library() const { return library_; }
    Address main_address(Address address) const { return decoder_->main_address(address); }
    Devices& devices() { return devices_; }

private:
    Payload open(const Frame& frame, Bytes& storage, std::size_t index = 0) const {
        return framing_ != nullptr && framing_->open != nullptr ? framing_->open(frame, index, storage)
                                                                : Payload{frame};
    }

    void describe_payloads(const Frame& frame, Context context, Description& out);
    Context context_of(std::optional<Address> address) const;
    Binding binding(Address address, const Device* device) const;
    std::optional<std::uint64_t> learn_facts(const Frame& frame, const Context& context, Address address);

    const Protocol& protocol_;
    const Framing* framing_;
    const Library& library_;
    const ProtocolProfile& standard_;
    Devices devices_;
    std::unique_ptr<Decoder> decoder_;
    Bytes memo_;
    Bytes payload_;
    Bytes other_payload_;
    Description scratch_;
};

}  // namespace bustap
