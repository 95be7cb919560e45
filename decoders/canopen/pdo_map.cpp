#include "decoders/canopen/pdo_map.hpp"

#include "decoders/canopen/sdo_fields.hpp"
#include "decoders/profile/command.hpp"
#include "decoders/profile/layout_reader.hpp"

namespace bustap::canopen {
namespace {

// Four ranges of 512 records: communication and mapping of the receive PDOs, and then of the transmit PDOs.
constexpr std::uint16_t first_record = 0x1400;
constexpr std::uint16_t range_size = 0x200;
constexpr std::uint32_t disabled_or_extended = 0xA000'0000;
constexpr std::uint16_t predefined_pdos = 4;
constexpr std::uint8_t most_entries = 64;
constexpr std::uint16_t first_real_object = 0x1000;  // those below are data types, mapped as padding

}  // namespace

std::uint32_t PdoMap::key_of(const Use& use) {
    return std::uint32_t{use.node} << 24U | static_cast<std::uint32_t>(use.service) << 16U | use.pdo;
}

void PdoMap::learn(std::uint8_t node, const SdoPart& object, ByteSpan value) {
    const int place = object.index - first_record;
    if (place < 0 || place >= 4 * range_size || value.empty() || value.size() > 4) return;
    const Use use{place / range_size < 2 ? Service::receive_pdo : Service::transmit_pdo, node,
                  static_cast<std::uint16_t>(place % range_size + 1)};
    const auto number = static_cast<std::uint32_t>(to_unsigned(value, ByteOrder::little));
    if (place / range_size % 2 == 0) {
        if (object.subindex != 1) return;
        std::erase_if(uses_, [&](const auto& entry) { return key_of(entry.second) == key_of(use); });
        const std::uint32_t id = number & 0x7FFU;
        // One node's transmit PDO may be another's receive PDO. It is the sender's.
        const bool is_taken =
            use.service == Service::receive_pdo && use_of(id).service == Service::transmit_pdo;
        moved_.erase(key_of(use));
        if ((number & disabled_or_extended) != 0) return;
        if (!is_taken) uses_[id] = use;
        if (use.pdo <= predefined_pdos && key_of(identify(id)) != key_of(use)) moved_.insert(key_of(use));
    } else if (object.subindex <= most_entries &&
               (mappings_.size() < most_pdos || mappings_.contains(key_of(use)))) {
        Mapping& mapping = mappings_[key_of(use)];
        if (object.subindex == 0) mapping.count = value[0];
        mapping.count_is_sure = object.subindex == 0 || (mapping.count_is_sure && object.is_upload != 0);
        if (object.subindex > 0) mapping.entries[object.subindex] = number;
    }
}

void PdoMap::doubt(std::uint8_t node) {
    const auto is_its = [node](std::uint32_t key) { return key >> 24U == node; };
    std::erase_if(moved_, is_its);
    for (auto& [key, mapping] : mappings_) mapping.count_is_sure = mapping.count_is_sure && !is_its(key);
}

Use PdoMap::use_of(std::uint32_t id) const {
    const Use predefined = identify(id);
    const bool can_move = predefined.service == Service::other || predefined.pdo != 0;
    const Use* const learnt = can_move ? find_in(uses_, id) : nullptr;
    if (learnt != nullptr) return *learnt;
    return moved_.contains(key_of(predefined)) ? Use{} : predefined;
}

Bytes PdoMap::mapping_of(const Use& use, std::size_t size) const {
    const Mapping* const mapping = find_in(mappings_, key_of(use));
    Bytes entries;
    if (mapping == nullptr) return entries;
    std::size_t bits = 0;
    std::size_t fitting = 0;  // how much of the entries accounts for the size
    for (std::uint8_t subindex = 1; subindex <= mapping->count.value_or(most_entries); ++subindex) {
        const std::uint32_t* const entry = find_in(mapping->entries, subindex);
        if (entry == nullptr) break;
        append_big_endian(entries, *entry, 4);
        bits += *entry & 0xFFU;
        if ((bits + 7) / 8 == size) fitting = entries.size();
    }
    if (!mapping->count_is_sure || entries.size() / 4 != mapping->count) entries.resize(fitting);
    return entries;
}

void describe_pdo(Region data, const Use& use, ByteSpan mapping, const CanopenProfile& section,
                  Description& out) {
    const bool transmits = use.service == Service::transmit_pdo;
    if (mapping.empty()) {
        if (const Layout* const layout =
                find_in(transmits ? section.transmit_pdos : section.receive_pdos, use.pdo))
            return read_layout(*layout, data, out);
        return read_bytes(out.texts.numbered(transmits ? "transmit_pdo_" : "receive_pdo_", use.pdo), out.name,
                          data, out, Role::value);
    }
    std::size_t bit = 0;
    for (; mapping.size() >= 4; bit += mapping[3], mapping = mapping.subspan(4)) {
        const auto index = static_cast<std::uint16_t>(to_unsigned(mapping.first(2)));
        const std::size_t bits = std::min<std::size_t>(mapping[3], 64);
        if (index < first_real_object || bits == 0 ||
            bit + bits > std::min<std::size_t>(8 * data.bytes.size(), 64))
            continue;
        // An object need not begin at a byte, so its bits are moved to where they do.
        const std::uint64_t value =
            to_unsigned(data.bytes, ByteOrder::little) >> bit & ~std::uint64_t{0} >> (64 - bits);
        std::array<std::uint8_t, 8> bytes{};
        for (std::size_t i = 0; i < bytes.size(); ++i)
            bytes.at(i) = static_cast<std::uint8_t>(value >> (8 * i));
        describe_object(index, mapping[2], {slice(bytes, 0, (bits + 7) / 8), bit / 8}, section, out);
    }
    if (const std::size_t mapped = (bit + 7) / 8; mapped != data.bytes.size())
        out.flag(Problem::bad_length,
                 out.texts.format("a length of {} where {} is mapped", data.bytes.size(), mapped));
}

}  // namespace bustap::canopen
