#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "base/bytes.hpp"

namespace bustap::canopen {

enum class SdoStep : std::uint8_t {
    invalid,
    abort,
    initiate,         ///< either side's; it names the object
    segment,          ///< brings data
    segment_control,  ///< asks for a segment, or confirms one
    block_start,
    block_segment,
    block_acknowledgement,
    block_end,
    block_end_confirmation,
};

/// One frame's part in a transfer.
struct SdoPart {
    SdoStep step = SdoStep::invalid;
    std::uint8_t is_upload = 0;
    std::uint8_t knows_object = 0;
    std::uint8_t subindex = 0;
    std::uint16_t index = 0;

    enum class Value : std::uint8_t { none, whole, of_unstated_size, incomplete, too_long };
    Value value = Value::none;  ///< whether this frame completes the object's value
    enum class Flaw : std::uint8_t { none, bad_crc, wrong_size, same_toggle };
    Flaw flaw = Flaw::none;
};

/// Follows one node's SDO channel and puts its segments together. A block's segments have no command bits, so
/// only this state tells them from other frames.
class SdoTransfer {
public:
    static constexpr std::size_t longest_value = 1U << 16U;

    SdoPart classify(ByteSpan frame, bool from_client) const;

    /// The part, with `value` set if `value()` has become the object's value.
    SdoPart advance(ByteSpan frame, bool from_client);

    ByteSpan value() const { return data_; }

private:
    bool is_block_segment(ByteSpan frame, bool from_client) const;
    void initiate(ByteSpan frame, bool from_client, SdoPart& part);
    void add_block_segment(ByteSpan frame);
    void acknowledge_block(ByteSpan frame);
    void end_block(ByteSpan frame, SdoPart& part);
    void keep(ByteSpan bytes);
    void complete(SdoPart& part) const;

    SdoPart object_;  ///< of the transfer that is under way
    Bytes data_;
    std::uint64_t announced_size_ = 0;  ///< 0 if none was
    bool is_whole_ = false;             ///< no part of it was missed
    bool is_too_long_ = false;
    bool next_toggle_ = false;

    bool in_block_ = false;
    std::size_t final_segment_ = 0;  ///< its number, if the last one that was sent ends the value
    bool uses_crc_ = false;
    Bytes block_;  ///< the segments that are not yet acknowledged
    /// Whether it was the client's, and its first byte.
    std::optional<std::pair<bool, std::uint8_t>> last_frame_;
};

}  // namespace bustap::canopen
