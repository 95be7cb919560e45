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

/// The tags that bustap reads. An absent one is empty, or 0.
struct UpperPdu {
    std::string_view dissector;
    std::string_view dissector_table;
    std::string_view protocol_column;
    std::string_view info_column;
    std::uint64_t table_value = 0;
    std::uint64_t source_port = 0;
    ByteSpan payload;
};

/// It has no payload if its tags do not end.
UpperPdu read_upper_pdu(ByteSpan packet);

}  // namespace bustap
