#pragma once

#include <cstddef>

#include "output/reports/plots.hpp"
#include "tui/canvas.hpp"

namespace bustap::tui {

/// How many columns a plot in this area has room for.
std::size_t plot_columns(Area area);

void draw_plot(Area area, const Plot& plot);

}  // namespace bustap::tui
