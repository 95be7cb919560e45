#pragma once

#include <memory>

#include "decoders/framer.hpp"

namespace bustap::hart {

std::unique_ptr<Framer> make_bare_framer();

}  // namespace bustap::hart
