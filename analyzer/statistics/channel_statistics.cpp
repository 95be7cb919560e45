#include "analyzer/statistics/channel_statistics.hpp"

namespace bustap {

void ChannelStatistics::add(const Record& record, const Description& description, TrackingRoom& room) {
    line.add(record, description, channel());
    const bool ends_gap = std::exchange(is_in_gap_, record.breaks_capture());
    const bool restarts_all = description.orders_restart && !record.address && record.is_intact_frame();
    if (ends_gap || is_in_gap_ || restarts_all) {
        for (auto& [address, device] : devices) {
            if (ends_gap) device.end_gap(record.time);
            if (is_in_gap_) device.begin_gap(record.time);
            if (restarts_all) device.expect_restart();
        }
    }
    if (record.is_cut_by_gap()) return;
    if (DeviceStatistics* const device = device_for(record, room)) {
        device->add(record, description, channel());
        add_to_command(*device, record, description, room);
    }
}

DeviceStatistics* ChannelStatistics::device_for(const Record& record, TrackingRoom& room) {
    if (!record.address) return nullptr;
    const auto known = devices.find(*record.address);
    if (known != devices.end()) return &known->second;
    // A damaged address is no device, and neither is one that a master only checks for newcomers.
    if (!record.is_intact_frame() || (record.is_probe && record.reply == Reply::optional)) return nullptr;
    if (room.devices == 0) return untracked.add(record), nullptr;
    --room.devices;
    return &devices[*record.address];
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
