#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "decoders/field.hpp"
#include "decoders/problem.hpp"
#include "decoders/text_arena.hpp"

namespace bustap {

/// What a command does to its device.
enum class Effect : std::uint8_t { read, write, destroy };

inline constexpr std::array<std::string_view, 3> effect_names{"read", "write", "destroy"};

constexpr std::string_view to_string(Effect effect) {
    return effect_names.at(static_cast<std::size_t>(effect));
}

/// What the statistics and findings need to know of a frame, in the same terms for every protocol.
struct FrameSummary {
    std::string_view name;    ///< of the command
    std::string_view device;  ///< the short name of the device's profile
    Effect effect = Effect::read;
    bool assumed = false;  ///< the reading rests on a profile that is not known to be the device's
    Problems problems;
    std::string_view refusal;  ///< the first reason that the device gives for one
    std::string_view refused;  ///< the register or object that it is about, if the reply does not show that
    std::string_view fault;    ///< the first that it reports
    bool fault_is_vague = false;          ///< it says only that there is one
    bool is_unreached = false;            ///< a gateway says that the device behind it did not answer
    std::string_view controller_state;    ///< a CAN controller's, if that is not good
    bool controller_is_silenced = false;  ///< in that state it is off the bus, or nearly so
    bool is_broadcast = false;            ///< the address is that of all devices
    std::string_view state;               ///< the device's, where the frame tells it
    std::string_view held_up_by;          ///< why the device has not finished starting, if it has not
    bool is_running = false;              ///< it has finished starting
    bool is_bus_error = false;            ///< the controller reports a damaged frame
    bool is_controllers_own = false;      ///< no device sent this
    /// Tells apart the polls that share a command, such as by their first register.
    std::uint32_t subject = 0;
    std::uint32_t extent = 0;  ///< how much of it a read asks for
    bool restarted = false;
    bool orders_restart = false;
    bool defers = false;  ///< the device is still at work on the request, and its verdict comes later
    /// The device has moved to another address, so another may answer here next.
    bool leaves_address = false;
    bool retimes_heartbeat = false;
    bool heartbeat = false;               ///< the device is expected to go on sending this
    bool address_clash = false;           ///< the protocol itself reports two devices at the address
    std::optional<std::uint64_t> serial;  ///< tells the sender from any other device
};

/// How much of a frame is wanted. A decoder may add more.
enum class Depth : std::uint8_t {
    summary,       ///< only problems, headlines and values
    fields,        ///< and the details
    alternatives,  ///< and other ways to read the same bytes
};

struct Remark {
    std::optional<Problem> problem;
    std::string_view text;
};

/// All that is known about one frame. The screen, the filter and every output read this one description.
/// It is cleared and filled again for each frame, and allocates only while it grows.
class Description : public FrameSummary {
public:
    static constexpr std::size_t name_slots = 2048;

    Description() = default;
    Description(const Description&) = delete;
    Description& operator=(const Description&) = delete;

    void clear();

    /// A name that is taken gets a suffix: _2, _3 and so on. The result is valid until the next call.
    Field& add(const Field& field);

    void flag(Problem problem, std::string_view text);

    /// The device refuses the request. `verb` opens the remark.
    void flag_refusal(std::string_view reason, std::string_view verb = "refused");
    void flag_fault(std::string_view what);

    void note(std::string_view text) { remarks_.push_back({std::nullopt, text}); }

    std::span<Field> fields() { return fields_; }
    std::span<const Field> fields() const { return fields_; }
    std::span<const Remark> remarks() const { return remarks_; }
    /// Returns the last field with this name, ignoring a `_2` suffix; null if there is none.
    Field* find(std::string_view field_name);

    /// The field's value, if it is a whole number.
    std::optional<std::int64_t> number(std::string_view field_name);

    /// Drops the fields that lie nowhere in the frame, and whose names begin with one of these.
    void remove_unplaced(std::initializer_list<std::string_view> names);

    /// Keeps only the name, the device and the effect, for a request that got no reply.
    void keep_subject_only();

    TextArena texts;
    Depth depth = Depth::fields;

private:
    std::vector<Field> fields_;
    std::vector<Remark> remarks_;
    std::bitset<name_slots> names_in_use_;  ///< by a hash, so that a new name rarely needs a search
};

}  // namespace bustap
