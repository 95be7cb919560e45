#include "capture/live/tcp_link.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>

#include "base/failure.hpp"
#include "base/file_descriptor.hpp"
#include "base/text.hpp"
#include "capture/live/byte_stamper.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr Duration connect_patience = 3s;

// A server gathers bytes before it sends them, and does not say for how long.
constexpr Duration assumed_resolution = 20ms;

/// Returns 0, or the reason as an errno.
int connect_to(const FileDescriptor& socket, const addrinfo& address) {
    if (!socket) return errno;
    if (::connect(socket.get(), address.ai_addr, address.ai_addrlen) == 0) return 0;
    if (errno != EINPROGRESS) return errno;
    if (!socket.wait_for(POLLOUT, connect_patience)) return ETIMEDOUT;
    int error = 0;
    socklen_t size = sizeof error;
    ::getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    return error;
}

FileDescriptor connect_to(const std::string& host, const std::string& port) {
    addrinfo hints{};
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (const int error = ::getaddrinfo(host.c_str(), port.c_str(), &hints, &found); error != 0) {
        throw Absent("cannot find {}: {}. Check the name, or give the server's IP address.", host,
                     ::gai_strerror(error));
    }
    const std::unique_ptr<addrinfo, decltype(&::freeaddrinfo)> addresses(found, ::freeaddrinfo);
    int error = 0;
    for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
        FileDescriptor socket(::socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        error = connect_to(socket, *address);
        if (error != 0) continue;
        // A pulled cable is only noticed by probing. The probes carry no data, so nothing reaches the bus.
        socket.set_option(SOL_SOCKET, SO_KEEPALIVE, 1);
        socket.set_option(IPPROTO_TCP, TCP_KEEPIDLE, 5);
        socket.set_option(IPPROTO_TCP, TCP_KEEPINTVL, 2);
        socket.set_option(IPPROTO_TCP, TCP_KEEPCNT, 3);
        return socket;
    }
    throw Absent(
        "cannot connect to {} port {}: {}. Check that the serial server is on, and offers that port in raw "
        "mode.",
        host, port, error_text(error));
}

class TcpLink final : public Link {
public:
    TcpLink(FileDescriptor socket, Duration character_time, Wire wire)
        : socket_(std::move(socket)), character_time_(character_time), wire_(wire) {}

    int descriptor() const override { return socket_.get(); }

    Result read(ArrivalQueue& queue, const LiveClock& clock) override {
        const ssize_t count = ::read(socket_.get(), buffer_.data(), buffer_.size());
        if (count <= 0) return result_of_empty_read(count);
        const Timestamp now = clock.now();
        read_.bytes.assign(buffer_.begin(), buffer_.begin() + count);
        if (std::exchange(is_first_read_, false) && starts_like_telnet()) {
            queue.push(
                Notice{"the server seems to speak Telnet or RFC 2217, which doubles every FF byte; set it to "
                       "raw mode"});
        }
        for (Chunk chunk : stamper_.stamp(read_, now, character_time_)) {
            chunk.wire = wire_;
            queue.push(chunk);
        }
        return Result::data;
    }

    void introduce(ChannelTraits& info, ArrivalQueue& /*queue*/) const override {
        info.resolution = std::max(info.resolution, assumed_resolution);
    }

private:
    bool starts_like_telnet() const {
        const Bytes& bytes = read_.bytes;
        return bytes.size() >= 3 && bytes[0] == 0xFF && bytes[1] >= 0xFB && bytes[1] <= 0xFE &&
               bytes[2] < 0x40;
    }

    FileDescriptor socket_;
    Duration character_time_;
    Wire wire_;
    bool is_first_read_ = true;
    MarkedBytes read_;
    ByteStamper stamper_;
    std::array<std::uint8_t, 1U << 14U> buffer_{};
};

}  // namespace

LinkOpener tcp_link(const std::string& address, bool knows_line, Wire wire) {
    const std::string_view rest = std::string_view(address).substr(tcp_scheme.size());
    const std::size_t colon = rest.rfind(':');
    const std::string host(trim(rest.substr(0, colon), "[]"));
    const std::string port(colon == std::string_view::npos ? "" : trim(rest.substr(colon + 1), "/"));
    if (host.empty() || parse_number<std::uint16_t>(port).value_or(0) == 0) {
        throw Failure("{} lacks a host or a port. Write it as tcp://HOST:PORT.", address);
    }
    return {address, [=](const LineSettings& line) {
                return std::make_unique<TcpLink>(connect_to(host, port),
                                                 knows_line ? line.character_time() : Duration{}, wire);
            }};
}

}  // namespace bustap
