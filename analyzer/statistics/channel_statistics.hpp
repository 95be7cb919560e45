#pragma once

#include <cstddef>
#include <map>

#include "analyzer/dissector.hpp"
#include "analyzer/episodes/troubles.hpp"
#include "analyzer/statistics/device_statistics.hpp"
#include "analyzer/statistics/line_statistics.hpp"

namespace bustap {

/// How many more devices and commands may be tracked, on all channels together.
struct TrackingRoom {
    static constexpr std::size_t most_devices = 1024;
    static constexpr std::size_t most_commands = 4096;

    std::size_t devices = most_devices;
    std::size_t commands = most_commands;
};

/// Everything that the findings on one channel rest on.
class ChannelStatistics {
public:
    ChannelStatistics(const Dissector& dissector, ChannelIndex index)
        : troubles(dissector.capture().channels[index]),
          dissector_(dissector),
          channel_(dissector.capture().channels[index]),
          index_(index) {}

    void add(const Record& record, const Description& description, TrackingRoom& room);

    const Channel& channel() const { return channel_; }
    ChannelIndex index() const { return index_; }

    /// Empty if it is the only channel.
    std::string_view shown_name() const { return dissector_.capture().shown_name(index_); }

    Binding binding(Address address) const { return dissector_.binding(index_, address); }
    std::string identity(Address address) const { return dissector_.identity(index_, address); }

    LineStatistics line;
    Troubles troubles;
    std::map<Address, DeviceStatistics> devices;
    Evidence untracked;  ///< records of devices and commands past the limits

private:
    using Device = std::map<Address, DeviceStatistics>::value_type;

    Device* device_for(const Record& record, TrackingRoom& room);
    Device* under_other_address(Address address);
    void add_to_command(DeviceStatistics& device, const Record& record, const Description& description,
                        TrackingRoom& room);

    const Dissector& dissector_;
    const Channel& channel_;
    ChannelIndex index_;
    bool is_in_gap_ = false;
    std::map<Address, Address> filed_under_;  ///< for the second address of a device
};

}  // namespace bustap
