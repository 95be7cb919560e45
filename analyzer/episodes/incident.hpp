#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/time.hpp"
#include "decoders/address.hpp"

namespace bustap {

/// Trouble that belongs together in time.
struct Incident {
    enum class Kind : std::uint8_t { outage, lost_heartbeat, damage, restart, fault, stop, controller };

    static constexpr std::size_t most_records = 4;

    /// Takes in one that came later.
    void extend(const Incident& later);

    Kind kind = Kind::outage;
    std::optional<Address> address;
    Timestamp start;
    Timestamp end;
    std::uint64_t first_turn = 0;
    std::uint64_t last_turn = 0;
    std::vector<std::uint64_t> records;
    std::uint64_t count = 1;  ///< of requests or frames
    std::uint64_t polls = 0;  ///< of an outage: the requests that were no retries
    std::string what;         ///< the device's own words
    std::string before;       ///< the write that came just before
    std::uint64_t times = 1;  ///< more if several were merged
    bool goes_on = false;     ///< at the end of the capture
};

/// A device has stopped answering when this many requests in a row get no reply.
inline constexpr std::uint64_t least_unanswered = 3;

/// The incidents of one channel. An incident is open until something shows that it is over.
class IncidentLog {
public:
    /// Past this, those of one kind and device that lie closest together are merged.
    static constexpr std::size_t most_incidents = 1000;

    /// Opens an incident, or extends the open one of this kind and device.
    void add(const Incident& part);

    const Incident* find_open(Incident::Kind kind, std::optional<Address> address) const;

    /// `end`: when it was seen to be over, if that was later than its last part.
    void close(Incident::Kind kind, std::optional<Address> address, std::optional<Timestamp> end = {});

    bool has_open() const { return !open_.empty(); }

    /// Frames are missing here. A run of misses that is too short to prove anything does not go on.
    void note_gap();

    /// By their start.
    std::vector<Incident> all() const;

private:
    void merge_closest();

    std::map<std::pair<Incident::Kind, std::optional<Address>>, Incident> open_;
    std::vector<Incident> closed_;
};

}  // namespace bustap
