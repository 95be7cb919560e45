#pragma once

#include <memory>

#include "capture/files/input_file.hpp"
#include "capture/files/open_file.hpp"

namespace bustap {

bool is_pcap(ByteSpan head);

/// What the packets of a pcap or pcapng file hold.
std::unique_ptr<Source> read_pcap(InputFile file, SourceInfo info, const FileOptions& options);

}  // namespace bustap
