#include "decoders/devicenet/devicenet.hpp"

#include "decoders/can/can.hpp"
#include "decoders/devicenet/decoder.hpp"
#include "decoders/devicenet/explicit_message.hpp"
#include "decoders/devicenet/identifier.hpp"
#include "decoders/devicenet/protocol_profile.hpp"

namespace bustap::devicenet {
namespace {

int weigh(const Frame& frame) {
    const auto id = can::standard_id(frame);
    if (!id) return 0;
    if (frame.can && frame.can->is_remote()) return -3;
    const Identifier identifier(*id);
    const std::size_t size = frame.bytes.size();
    const unsigned service = size >= 2 && (frame.bytes[0] & fragment_bit) == 0 ? frame.bytes[1] & 0x7FU : 0;
    const bool is_reply = size >= 2 && (frame.bytes[1] & response_bit) != 0;
    const bool is_usual =
        service == get_attribute || service == set_attribute || service == allocate || service == release;
    switch (identifier.purpose()) {
        case Purpose::duplicate_check: return size == 7 ? 6 : -1;
        case Purpose::unconnected_request:
            return !is_reply && (service == allocate || service == release) ? 10 : 0;
        case Purpose::explicit_request: return !is_reply && is_usual && size >= 4 ? 5 : 0;
        case Purpose::unconnected_response:
        case Purpose::explicit_response: return is_reply && (is_usual || service == error_response) ? 5 : 0;
        case Purpose::poll_command:
        case Purpose::poll_response: return 2;
        default: return 0;
    }
}

}  // namespace

constinit const Protocol protocol{
    .name = "devicenet",
    .title = "DeviceNet",
    .medium = Medium::can,
    .masters_take_turns = true,
    .fields =
        "identifier remote data extra_data group message_id mac_id other_mac_id transaction fragment "
        "fragment_count service class instance attribute object attribute_N_N_N general_status "
        "additional_status inputs outputs",
    .weigh = weigh,
    .make_decoder = make_decoder,
    .compile = compile_profile,
};

}  // namespace bustap::devicenet
