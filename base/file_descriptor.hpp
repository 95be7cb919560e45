#pragma once

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <utility>

#include "base/time.hpp"

namespace bustap {

class FileDescriptor {
public:
    FileDescriptor() = default;
    explicit FileDescriptor(int descriptor) : descriptor_(descriptor) {}
    FileDescriptor(FileDescriptor&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
    FileDescriptor& operator=(FileDescriptor&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        return *this;
    }
    ~FileDescriptor() {
        if (descriptor_ >= 0) ::close(descriptor_);
    }

    int get() const { return descriptor_; }
    explicit operator bool() const { return descriptor_ >= 0; }

    /// For a socket. An option that the kernel does not know is passed over.
    void set_option(int level, int name, int value) const {
        ::setsockopt(descriptor_, level, name, &value, sizeof value);
    }

    /// False if the time ran out or a signal came first.
    bool wait_for(short events, Duration patience) const {
        pollfd request{.fd = descriptor_, .events = events, .revents = 0};
        const auto milliseconds = std::chrono::ceil<std::chrono::milliseconds>(patience).count();
        return ::poll(&request, 1, static_cast<int>(milliseconds)) > 0;
    }

private:
    int descriptor_ = -1;
};

}  // namespace bustap
