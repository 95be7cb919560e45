#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>

#include "decoders/canopen/identifier.hpp"
#include "decoders/canopen/protocol_profile.hpp"
#include "decoders/canopen/sdo_transfer.hpp"

namespace bustap::canopen {

/// What SDO traffic has revealed about the PDOs: their identifiers, and the objects in them.
class PdoMap {
public:
    static constexpr std::size_t most_pdos = 4096;

    /// The node has confirmed this value of the object.
    void learn(std::uint8_t node, const SdoPart& object, ByteSpan value);

    /// The node has restarted, and may or may not have kept what it was told.
    void doubt(std::uint8_t node);

    /// The predefined use, unless a PDO has been given the identifier or has left it.
    Use use_of(std::uint32_t id) const;

    /// Four bytes an object, as in the mapping record. Empty unless they are sure to be all, or account for
    /// just that many bytes.
    Bytes mapping_of(const Use& use, std::size_t size) const;

private:
    struct Mapping {
        std::optional<std::uint8_t> count;
        std::map<std::uint8_t, std::uint32_t> entries;
        bool count_is_sure = false;
    };

    static std::uint32_t key_of(const Use& use);

    std::map<std::uint32_t, Use> uses_;
    std::map<std::uint32_t, Mapping> mappings_;
    std::set<std::uint32_t> moved_;  ///< the keys of PDOs that have left their predefined identifiers
};

/// By `mapping`, or with none by the profile.
void describe_pdo(Region data, const Use& use, ByteSpan mapping, const CanopenProfile& section,
                  Description& out);

}  // namespace bustap::canopen
