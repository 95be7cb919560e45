#pragma once

#include <cstdint>
#include <optional>

#include "decoders/address.hpp"
#include "decoders/description.hpp"
#include "decoders/devices.hpp"
#include "decoders/frame.hpp"
#include "decoders/memo.hpp"

namespace bustap {

enum class Reply : std::uint8_t {
    none,
    optional,  ///< silence is no fault
    expected,
};

/// What pairing needs to know of a frame. It is cheap to get; fields are decoded only on demand.
struct Envelope {
    Direction direction = Direction::unknown;
    std::optional<Address> address;
    std::optional<std::uint32_t> command;
    Reply reply = Reply::none;       ///< to a request
    std::uint32_t conversation = 0;  ///< each can have one request open; a serial bus has only one
    bool is_probe = false;           ///< a request that asks whether anybody is there
    bool ends_turn = false;          ///< no reply can come after this
    bool is_partial = false;         ///< a reply of which more may follow
    bool invites_retry = false;      ///< a reply that asks the master to send the request again
    bool may_be_reply = false;       ///< request and reply look the same, so the direction may be wrong
};

/// What a decoder makes of an intact frame.
struct Observation {
    bool may_tell_facts = false;  ///< its fields may hold the device's identity, or a unit for other frames

    /// Set if later frames cannot be understood without this exchange. A later one on the same topic replaces
    /// it.
    std::optional<std::uint64_t> topic;
};

/// What was known when a frame came, so that it can be described again at any time.
struct Context {
    Binding binding;
    ByteSpan units;  ///< see Device::units
    ByteSpan memo;   ///< the decoder's own

    /// The binding stops compiling when a member is added, so that none can be forgotten.
    bool operator==(const Context& other) const {
        const auto& [own_binding, own_units, own_memo] = *this;
        return own_binding == other.binding && std::ranges::equal(own_units, other.units) &&
               std::ranges::equal(own_memo, other.memo);
    }
};

/// The meaning of one protocol's messages. The frames that it gets hold only their payload; see Framing.
class Decoder {
public:
    virtual ~Decoder() = default;

    /// `request` is the one that the frame answers, once that is known.
    virtual Envelope envelope(const Frame& frame, const Frame* request) const = 0;

    /// Both are intact, and of the same conversation.
    virtual bool answers(const Frame& reply, const Frame& request) const = 0;

    /// Whether a request is a retry of the previous one in its conversation.
    virtual bool retries(const Frame& request, const Frame& previous, bool previous_failed) const {
        return previous_failed && request.says_the_same(previous);
    }

    /// Sees every frame once, in order, and learns from the intact ones. Writes to `memo` what `describe`
    /// needs.
    virtual Observation observe(const Frame& frame, const Frame* request, Bytes& memo) = 0;

    /// Frames were lost. Drops what only held from one frame to the next, such as a transfer under way.
    virtual void forget_order() {}

    /// The address under which a device is filed, where it has two.
    virtual Address main_address(Address address) const { return address; }

    /// The profile that an address alone implies.
    virtual Binding implied_by(Address /*address*/) const { return {}; }

    /// Depends on its arguments alone.
    virtual void describe(const Frame& frame, const Context& context, Description& out) const = 0;
};

}  // namespace bustap
