#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "capture/live/link.hpp"

namespace bustap {

/// Listens on one link or several, in a thread that waits for nothing else. Throws Failure.
std::unique_ptr<Source> listen_on(std::vector<LinkOpener> openers, std::optional<LineSettings> line,
                                  Reconnect reconnect = Reconnect::same_adapter);

}  // namespace bustap
