#include "analyzer/statistics/channel_statistics.hpp"

#include <algorithm>
#include <utility>

namespace bustap {

void ChannelStatistics::add(const Record& record, const Description& description, TrackingRoom& room) {
    line.add(record, description, channel());
    // While the whole bus is silent, no one device is.
    const bool ends_gap =
        std::exchange(is_in_gap_, record.breaks_capture() || record.kind == Kind::bus_stopped);
    const bool restarts_all = description.orders_restart && !record.address && record.is_intact_frame();
    if (ends_gap || is_in_gap_ || restarts_all) {
        for (auto& [address, device] : devices) {
            if (ends_gap) device.end_gap(record.time);
            if (is_in_gap_)
                device.begin_gap(record.kind == Kind::bus_stopped ? line.last_byte : record.time,
                                 record.breaks_capture());
            if (restarts_all) device.expect_restart();
        }
    }
    Device* const device = record.is_cut_by_gap() ? nullptr : device_for(record, room);
    troubles.add(record, description, device != nullptr ? std::optional(device->first) : std::nullopt);
    if (device == nullptr) return;
    const DeviceStatistics::News news = device->second.add(record, description, channel());
    if (news.has_restarted)
        troubles.add_incident(Incident::Kind::restart, record, device->first, record.time);
    if (news.heartbeat_was_due)
        troubles.add_incident(Incident::Kind::lost_heartbeat, record, device->first, *news.heartbeat_was_due);
    add_to_command(device->second, record, description, room);
}

ChannelStatistics::Device* ChannelStatistics::device_for(const Record& record, TrackingRoom& room) {
    if (!record.address) return nullptr;
    if (const auto known = devices.find(*record.address); known != devices.end()) return &*known;
    // A damaged address is no device, and neither is one that a master only checks for newcomers.
    const bool is_only_sought = record.is_probe && record.reply == Reply::optional;
    if (is_only_sought) line.note_search(record);
    if (is_only_sought || (!record.is_intact_frame() && !filed_under_.contains(*record.address)))
        return nullptr;
    // Searching is slow, so it is not done for each of countless addresses.
    const bool may_be_known = room.devices > 0 || filed_under_.contains(*record.address);
    if (Device* const same = may_be_known ? under_other_address(*record.address) : nullptr) return same;
    if (!record.is_intact_frame()) return nullptr;
    if (room.devices == 0) return untracked.add(record), nullptr;
    --room.devices;
    return &*devices.try_emplace(*record.address).first;
}

/// A device that has two addresses stays under the one by which it was first seen.
ChannelStatistics::Device* ChannelStatistics::under_other_address(Address address) {
    const Address main = dissector_.main_address(index_, address);
    const auto is_same = [&](const Device& device) {
        return device.first.is_wide() != address.is_wide() &&
               dissector_.main_address(index_, device.first) == main;
    };
    const auto filed = filed_under_.find(address);
    auto device = filed != filed_under_.end() ? devices.find(filed->second) : devices.end();
    if (device == devices.end() || !is_same(*device)) device = std::ranges::find_if(devices, is_same);
    if (device == devices.end()) return nullptr;
    if (filed_under_.size() < TrackingRoom::most_devices) filed_under_[address] = device->first;
    return &*device;
}

void ChannelStatistics::add_to_command(DeviceStatistics& device, const Record& record,
                                       const Description& description, TrackingRoom& room) {
    auto command = device.commands.find(description.name);
    if (command == device.commands.end()) {
        if (!record.is_intact_frame()) return;
        if (room.commands == 0) return untracked.add(record);
        --room.commands;
        command = device.commands.try_emplace(std::string(description.name)).first;
    }
    command->second.add(record, description, channel().is_timed());
}

}  // namespace bustap
