#pragma once

// The views beside Traffic.

#include <memory>

#include "tui/view_context.hpp"

namespace bustap::tui {

std::unique_ptr<View> make_devices_view(ViewContext& context);
std::unique_ptr<View> make_values_view(ViewContext& context);
std::unique_ptr<View> make_timing_view(ViewContext& context);
std::unique_ptr<View> make_findings_view(ViewContext& context);
std::unique_ptr<View> make_incidents_view(ViewContext& context);

}  // namespace bustap::tui
