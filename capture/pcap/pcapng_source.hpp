#pragma once

#include <memory>

#include "capture/files/input_file.hpp"
#include "capture/source.hpp"

namespace bustap {

/// Each interface is a channel. Throws Failure.
std::unique_ptr<Source> read_pcapng(InputFile file, SourceInfo info);

}  // namespace bustap
