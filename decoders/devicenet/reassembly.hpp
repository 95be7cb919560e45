#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "base/bytes.hpp"

namespace bustap::devicenet {

/// The byte that stands before each piece of a long message.
struct Fragment {
    enum Type : std::uint8_t { first, middle, last, acknowledgement };

    Type type() const { return static_cast<Type>(byte >> 6U); }
    unsigned count() const { return byte & 0x3FU; }
    bool ends_message() const { return type() == last || byte == 0x3F; }

    std::uint8_t byte = 0;
};

/// Puts the fragments of one direction of one connection together.
class Reassembly {
public:
    static constexpr std::size_t longest_message = 1U << 14U;

    /// The message, if this fragment completes it and none was missed. Valid until the next call.
    std::optional<ByteSpan> add(Fragment fragment, ByteSpan data) {
        if (fragment.type() == Fragment::first) {
            message_.clear();
        } else if (last_count_ == fragment.count()) {
            return std::nullopt;  // sent again, because its acknowledgement was lost
        } else if (!last_count_ || (*last_count_ + 1) % 64 != fragment.count() ||
                   message_.size() > longest_message) {
            last_count_.reset();
            return std::nullopt;
        }
        append(message_, data);
        last_count_ = fragment.count();
        return fragment.ends_message() ? std::optional<ByteSpan>(message_) : std::nullopt;
    }

    /// The first bytes of the message that is under way.
    ByteSpan so_far() const { return last_count_ ? ByteSpan(message_) : ByteSpan(); }

private:
    Bytes message_;
    std::optional<unsigned> last_count_;
};

}  // namespace bustap::devicenet
