#pragma once

#include <cstdint>
#include <string>

#include "base/bytes.hpp"
#include "base/file_descriptor.hpp"

namespace bustap::test {

/// The far end of a serial port. Its near end is left as the kernel makes it, echo and all.
class Pty {
public:
    Pty();

    const std::string& path() const { return path_; }
    int descriptor() const { return master_.get(); }

    void send(ByteSpan bytes) const;

    /// What the near end has sent since the last call.
    Bytes received() const;

    std::uint32_t bit_rate() const;

    /// Whether a program has made the near end raw.
    bool is_set_up() const;

    void unplug() { master_ = {}; }

private:
    FileDescriptor master_;
    std::string path_;
};

}  // namespace bustap::test
