#include "analyzer/statistics/statistics.hpp"

namespace bustap {

void Statistics::add(const Record& record) {
    const Description& description = dissector_.describe(record);
    line.add(record, description, capture());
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
    if (DeviceStatistics* const device = device_for(record)) {
        device->add(record, description, capture());
        add_to_command(*device, record, description);
    }
}

DeviceStatistics* Statistics::device_for(const Record& record) {
    if (!record.address) return nullptr;
    const auto known = devices.find(*record.address);
    if (known != devices.end()) return &known->second;
    // A damaged address is no device, and neither is one that a master only checks for newcomers.
    if (!record.is_intact_frame() || (record.is_probe && record.reply == Reply::optional)) return nullptr;
    if (devices.size() < most_devices) return &devices[*record.address];
    untracked.add(record);
    return nullptr;
}

void Statistics::add_to_command(DeviceStatistics& device, const Record& record,
                                const Description& description) {
    auto command = device.commands.find(description.name);
    if (command == device.commands.end()) {
        if (!record.is_intact_frame()) return;
        if (commands_ == most_commands) return untracked.add(record);
        ++commands_;
        command = device.commands.try_emplace(std::string(description.name)).first;
    }
    command->second.add(record, description, capture().is_timed());
}

}  // namespace bustap
