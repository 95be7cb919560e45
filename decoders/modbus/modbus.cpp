#include "decoders/modbus/modbus.hpp"

#include <array>

#include "decoders/modbus/decoder.hpp"
#include "decoders/modbus/framings.hpp"
#include "decoders/modbus/protocol_profile.hpp"

namespace bustap::modbus {
namespace {

constexpr std::array all_framings{&rtu, &ascii, &tcp, &bare};

}  // namespace

constinit const Protocol protocol{
    .name = "modbus",
    .title = "Modbus",
    .fields =
        "transaction unit_address function exception data extra_data checksum expected_checksum start "
        "quantity "
        "byte_count read_start read_quantity values holding_N input_N coil_N discrete_N word_N bit_N",
    .framings = all_framings,
    .make_decoder = make_decoder,
    .compile = compile_profile,
};

}  // namespace bustap::modbus
