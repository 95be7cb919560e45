#pragma once

#include <functional>
#include <memory>
#include <string>

#include "capture/live/arrival_queue.hpp"
#include "capture/live/live_clock.hpp"

namespace bustap {

/// What to do when a link is lost.
enum class Reconnect : std::uint8_t { same_adapter, by_name, never };

/// One open connection to a bus: a port, a socket or a CAN interface.
class Link {
public:
    virtual ~Link() = default;

    /// To wait on.
    virtual int descriptor() const = 0;

    enum class Result : std::uint8_t { data, nothing, lost };

    /// Moves what has arrived to the queue, without waiting.
    virtual Result read(ArrivalQueue& queue, const LiveClock& clock) = 0;

    /// Changes a port's settings. Throws Failure if it cannot take them.
    virtual void retune(const LineSettings& /*line*/) {}

    /// Adds what the link knows about its channel to `info`, and what the user should know to the queue.
    virtual void introduce(ChannelTraits& info, ArrivalQueue& queue) const = 0;
};

struct LinkOpener {
    std::string name;

    /// Called again whenever the link is lost, with the line settings in force. Throws Failure, which is
    /// Absent if there is nothing to open.
    std::function<std::unique_ptr<Link>(const LineSettings&)> open;

    bool is_whole_bus = false;  ///< otherwise a second link is the other direction of the same one
};

/// The outcome of a read(2) that brought no bytes.
Link::Result result_of_empty_read(long count);

}  // namespace bustap
