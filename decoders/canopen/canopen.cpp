#include "decoders/canopen/canopen.hpp"

#include "decoders/can/can.hpp"
#include "decoders/canopen/decoder.hpp"
#include "decoders/canopen/identifier.hpp"
#include "decoders/canopen/protocol_profile.hpp"

namespace bustap::canopen {
namespace {

bool is_nmt_command(unsigned byte) {
    return byte == 1 || byte == 2 || (byte >= 0x80 && byte <= 0x82);
}

bool is_node_state(unsigned byte) {
    const unsigned state = byte & 0x7FU;
    return state == 0 || state == 4 || state == 5 || state == 0x7F;
}

int weigh_sdo(Service service, std::size_t size, unsigned first) {
    if (service == Service::sdo_request && size >= 4 && (first == 0x40 || first >> 4U == 2)) return 5;
    if (size != 8) return 0;
    const bool begins_block = (first & 0xF9U) == 0xC0 || (first & 0xFBU) == 0xA0;
    if (begins_block) return 4;
    return service == Service::sdo_response && (first == 0x60 || (first > 0x40 && first <= 0x4F)) ? 4 : 1;
}

int weigh(const Frame& frame) {
    const auto id = can::standard_id(frame);
    if (!id) return 0;
    const std::size_t size = frame.bytes.size();
    const unsigned first = size > 0 ? frame.bytes[0] : 0xFFU;
    switch (const Service service = identify(*id).service) {
        case Service::nmt: return size == 2 && is_nmt_command(first) ? 6 : -1;
        case Service::sync: return size <= 1 ? 3 : -1;
        case Service::emergency: return size == 8 ? 2 : 0;
        case Service::sdo_request:
        case Service::sdo_response: return weigh_sdo(service, size, first);
        case Service::error_control: return size == 0 || (size == 1 && is_node_state(first)) ? 6 : -1;
        // From 3C0 up lie DeviceNet's polls.
        case Service::transmit_pdo:
        case Service::receive_pdo: return *id < 0x300 || (*id > 0x380 && *id < 0x3C0) ? 1 : 0;
        default: return 0;
    }
}

}  // namespace

constinit const Protocol protocol{
    .name = "canopen",
    .title = "CANopen",
    .medium = Medium::can,
    .masters_take_turns = true,
    .fields =
        "identifier remote data extra_data sdo_command index subindex object object_N_N size toggle sequence "
        "abort_code emergency_code transmit_pdo_N receive_pdo_N",
    .weigh = weigh,
    .make_decoder = make_decoder,
    .compile = compile_profile,
};

}  // namespace bustap::canopen
