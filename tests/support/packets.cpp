#include "tests/support/packets.hpp"

#include <algorithm>

#include "tests/simulator/frames.hpp"
#include "tests/support/scratch.hpp"

namespace bustap::test {

using sim::hex;
using sim::operator+;

Bytes big_endian(std::uint64_t number, std::size_t size) {
    Bytes bytes;
    append_big_endian(bytes, number, size);
    return bytes;
}

Bytes little_endian(std::uint64_t number, std::size_t size) {
    Bytes bytes = big_endian(number, size);
    std::ranges::reverse(bytes);
    return bytes;
}

std::string write_pcap(int link_type, const std::vector<Bytes>& packets) {
    Bytes file = hex("D4C3B2A1 0200 0400 00000000 00000000 00000400") +
                 little_endian(static_cast<std::uint64_t>(link_type), 4);
    for (std::size_t i = 0; i < packets.size(); ++i) {
        const Bytes size = little_endian(packets[i].size(), 4);
        append(file, little_endian(1'772'438'400 + i / 100, 4) + little_endian(i % 100 * 10'000, 4) + size +
                         size + packets[i]);
    }
    return write_file(file, "built.pcap");
}

Bytes tcp_packet(bool is_from_server, std::uint32_t sequence, const Bytes& bytes, std::uint16_t server_port) {
    const Bytes client = big_endian(40'000, 2);
    const Bytes server = big_endian(server_port, 2);
    const Bytes ends = is_from_server ? hex("C0000202 C0000201") + server + client
                                      : hex("C0000201 C0000202") + client + server;
    return hex("4500") + big_endian(40 + bytes.size(), 2) + hex("0000 0000 4006 0000") + ends +
           big_endian(sequence, 4) + hex("00000000 5008 FFFF 0000 0000") + bytes;
}

}  // namespace bustap::test
