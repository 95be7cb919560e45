#include "output/records/wording_cache.hpp"

#include <utility>

namespace bustap {

WordingCache::Slot* WordingCache::slot_for(const Record& record) {
    constexpr std::size_t longest_key = 128;
    const Frame& frame = record.frame;
    const Context& context = record.context;
    if (!record.is_intact_frame() || !record.problems.empty()) return nullptr;
    if (frame.bytes.size() + context.memo.size() + context.units.size() > longest_key) return nullptr;

    // Only a frame that comes a second time is worth the rest, and worth another's place.
    const std::size_t hash =
        std::hash<std::string_view>{}(as_text(frame.bytes)) + (frame.can ? frame.can->flagged_id : 0);
    const auto digest = static_cast<std::uint16_t>(hash / slot_count);
    if (std::exchange(last_seen_[hash % slot_count], digest) != digest) return nullptr;

    const CanHeader can = frame.can.value_or(CanHeader{});
    const std::array<std::uint64_t, 5> rest{
        reinterpret_cast<std::uintptr_t>(context.binding.profile),
        record.address ? record.address->key() + 1 : 0,
        record.command ? std::uint64_t{*record.command} + 1 : 0,
        std::uint64_t{can.flagged_id} << 32U | std::uint64_t{can.length} << 16U | can.fd_flags,
        frame.bytes.size() << 16U | context.memo.size() << 8U | static_cast<unsigned>(frame.direction) << 2U |
            (context.binding.assumed ? 2U : 0U) | (context.binding.identified ? 1U : 0U)};
    key_.assign(reinterpret_cast<const char*>(rest.data()), sizeof rest)
        .append(as_text(frame.bytes))
        .append(as_text(context.memo))
        .append(as_text(context.units));
    return &slots_[hash % slot_count];
}

}  // namespace bustap
