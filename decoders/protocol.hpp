#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "capture/source.hpp"
#include "decoders/decoder.hpp"
#include "decoders/framing.hpp"

namespace bustap {

class Compiler;
class Interpreter;

struct ProtocolProfile;

/// All that the rest of bustap knows about a protocol.
struct Protocol {
    std::string_view name;  ///< for -p, the records, its table in a profile, and its standard profile
    std::string_view title;
    Medium medium = Medium::serial;
    bool masters_take_turns = false;  ///< several masters are part of its design
    /// The names of the fields that its decoder adds by hand, between blanks. N stands for any number.
    std::string_view fields;

    /// What to compare when a device does not finish starting, where the protocol tells of that.
    std::string_view start_up_advice;

    /// Serial protocols only. The first is the usual one.
    std::span<const Framing* const> framings;

    /// CAN protocols only: how strongly one frame speaks for this protocol or, below zero, against it.
    int (*weigh)(const Frame& frame) = nullptr;

    std::unique_ptr<Decoder> (*make_decoder)(Interpreter& interpreter) = nullptr;

    /// Compiles the protocol's table in a profile.
    std::unique_ptr<ProtocolProfile> (*compile)(Compiler& compiler) = nullptr;

    /// The stand-in for a CAN protocol that is not known.
    bool is_plain_can() const { return medium == Medium::can && weigh == nullptr; }

    const Framing* usual_framing() const { return framings.empty() ? nullptr : framings.front(); }
};

std::span<const Protocol* const> protocols();

/// Null if there is none of that name.
const Protocol* find_protocol(std::string_view name);

}  // namespace bustap
