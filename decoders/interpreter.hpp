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

    Interpreter(const Protocol& protocol, const Library& library);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;

    Reading observe(const Frame& frame, const Frame* request, std::optional<Address> address);
    void forget_order() { decoder_->forget_order(); }

    /// Adds to a cleared description.
    void describe(const Frame& frame, const Context& context, Description& out) const;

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
    const Decoder& decoder() const { return *decoder_; }
    Devices& devices() { return devices_; }

private:
    Context context_of(std::optional<Address> address) const;
    Binding binding(Address address, const Device* device) const;
    std::optional<std::uint64_t> learn_facts(const Frame& frame, const Context& context, Address address);

    const Protocol& protocol_;
    const Library& library_;
    const ProtocolProfile& standard_;
    Devices devices_;
    std::unique_ptr<Decoder> decoder_;
    Bytes memo_;
    Description scratch_;
};

}  // namespace bustap
