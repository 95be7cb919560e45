#pragma once

#include "tui/view_context.hpp"

namespace bustap::tui {

/// Asks which records go to which file, and starts to write them as a pcap.
void offer_to_save(ViewContext& context);

}  // namespace bustap::tui
