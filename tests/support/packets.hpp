#pragma once

// Captures that are built byte by byte, for what no tool can be made to write.

#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace bustap::test {

Bytes little_endian(std::uint64_t number, std::size_t size);
Bytes big_endian(std::uint64_t number, std::size_t size);

/// Writes a pcap with a packet every 10 ms, and returns its path.
std::string write_pcap(int link_type, const std::vector<Bytes>& packets);

/// An IPv4 packet between a client, 192.0.2.1 at port 40000, and a server, 192.0.2.2.
Bytes tcp_packet(bool is_from_server, std::uint32_t sequence, const Bytes& bytes,
                 std::uint16_t server_port = 502);

}  // namespace bustap::test
