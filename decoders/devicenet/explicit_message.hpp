#pragma once

// An explicit message's body: a service, in a request the path to an object, and data.

#include <cstddef>
#include <cstdint>
#include <optional>

#include "decoders/devicenet/protocol_profile.hpp"

namespace bustap::devicenet {

inline constexpr std::uint8_t fragment_bit = 0x80;  ///< in the header
inline constexpr std::uint8_t response_bit = 0x80;  ///< in the service

enum ServiceCode : std::uint8_t {
    get_attribute = 0x0E,
    set_attribute = 0x10,
    error_response = 0x14,
    allocate = 0x4B,
    release = 0x4C
};

/// The bits of class and instance. It is agreed when the connection is made, so a late listener may not know
/// it.
enum class BodyFormat : std::uint8_t {
    class_8_instance_8,
    class_8_instance_16,
    class_16_instance_16,
    class_16_instance_8,
    packed_path,
    unknown
};

/// What a request asks. Its reply does not repeat that.
struct Question {
    /// `body` begins with the service. A request to the UCMM has no path.
    static Question of(ByteSpan body, BodyFormat format, bool is_to_ucmm);

    std::uint64_t key() const { return object_key({object_class, instance, attribute}); }

    std::uint16_t object_class = 0;
    std::uint16_t instance = 0;
    std::uint16_t attribute = 0;
    std::uint8_t service = 0;    ///< 0: no request is known
    std::uint8_t path_size = 0;  ///< 0 if it has none, or that cannot be read
    std::uint8_t has_attribute = 0;
    std::uint8_t format_is_assumed = 0;
    std::uint8_t is_to_ucmm = 0;
    BodyFormat format = BodyFormat::unknown;
};

/// Names the frame after the request's service.
void name_message(const Question& question, const DevicenetProfile& section, Description& out);

/// A whole request or reply.
void describe_body(Region body, const Question& question, const DevicenetProfile& section, Description& out);

}  // namespace bustap::devicenet
