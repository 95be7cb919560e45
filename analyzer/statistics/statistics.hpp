#pragma once

#include <cstddef>
#include <map>

#include "analyzer/dissector.hpp"
#include "analyzer/statistics/device_statistics.hpp"
#include "analyzer/statistics/line_statistics.hpp"

namespace bustap {

/// Everything that the findings and reports rest on, in bounded memory.
class Statistics final : public RecordSink {
public:
    static constexpr std::size_t most_devices = 1024;
    static constexpr std::size_t most_commands = 4096;  ///< of all devices together

    explicit Statistics(Dissector& dissector) : dissector_(dissector) {}

    void add(const Record& record) override;

    const Dissector& dissector() const { return dissector_; }
    const CaptureInfo& capture() const { return dissector_.capture(); }

    LineStatistics line;
    std::map<Address, DeviceStatistics> devices;
    Evidence untracked;  ///< records of devices and commands past the limits

private:
    DeviceStatistics* device_for(const Record& record);
    void add_to_command(DeviceStatistics& device, const Record& record, const Description& description);

    Dissector& dissector_;
    std::size_t commands_ = 0;
    bool is_in_gap_ = false;
};

}  // namespace bustap
