#pragma once

// Link type 252: tags that tell Wireshark which dissector to call, then the payload.
// https://gitlab.com/wireshark/wireshark/-/blob/master/wsutil/exported_pdu_tlvs.h

#include <cstdint>
#include <string_view>

#include "base/bytes.hpp"

namespace bustap {

enum class Tag : std::uint16_t {
    end = 0,
    dissector = 12,
    dissector_table = 14,
    source_ip = 20,
    destination_ip = 21,
    port_type = 24,
    source_port = 25,
    destination_port = 26,
    table_value = 32,
    protocol_column = 33,
    info_column = 36,
};

void append_tag(Bytes& packet, Tag tag, std::string_view text = {});
void append_tag(Bytes& packet, Tag tag, std::uint32_t number);

/// The two ends of a connection, by which Wireshark tells who asks whom. The addresses are made up.
struct Ends {
    std::uint16_t server_port = 0;
    std::uint16_t connection = 0;  ///< gives the client its port
    bool is_from_server = false;
    bool is_tcp = false;
};

inline constexpr std::uint16_t most_connection_numbers = 16'384;

void append_tags(Bytes& packet, const Ends& ends);

/// The tags that bustap reads. An absent one is empty, or 0.
struct UpperPdu {
    std::string_view dissector;
    std::string_view dissector_table;
    std::string_view protocol_column;
    std::string_view info_column;
    std::uint64_t table_value = 0;
    std::uint64_t source_port = 0;
    std::uint64_t destination_port = 0;
    ByteSpan payload;

    /// As in Ends.
    std::uint16_t connection() const;
};

/// It has no payload if its tags do not end.
UpperPdu read_upper_pdu(ByteSpan packet);

}  // namespace bustap
