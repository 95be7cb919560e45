#include "decoders/profibus/diagnosis.hpp"

#include <algorithm>
#include <array>

#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::profibus {
namespace {

struct Obstacle {
    std::size_t byte;
    std::uint8_t bit;
    std::string_view state;
    std::string_view reason;
};

// The most telling first.
constexpr std::array<Obstacle, 7> obstacles{{
    {0, 0x40, "parameter fault", "it refuses the parameters or the ident number (Prm_Fault)"},
    {0, 0x04, "configuration fault", "it refuses the configuration (Cfg_Fault)"},
    {0, 0x80, "locked", "another master has locked it"},
    {0, 0x10, "unsupported", "it is asked for a function that it lacks"},
    {1, 0x01, "awaits parameters", "it waits for its parameters"},
    {1, 0x02, "static diagnosis", "it has no valid data (Stat_Diag)"},
    {0, 0x02, "not ready", "it is not ready"},
}};

void describe_device_block(Region block, const ProfibusProfile& section, Description& out) {
    read_bytes("device_diagnosis", "Device diagnosis", block, out);
    // A DP-V0 slave may put anything here, so only the types that DP-V1 defines are read as such.
    const std::string_view type =
        block.bytes.size() >= 3 ? section.diagnosis_types->find(block.bytes[0]) : "";
    if (type.empty()) return;
    constexpr std::array<std::string_view, 4> specifiers{"no change", "appears", "gone",
                                                         "gone, but other faults remain"};
    add_part(out, "diagnosis_type", "As DP-V1: type", integer(block.bytes[0]), type);
    add_part(out, "diagnosis_slot", "As DP-V1: slot", integer(block.bytes[1]));
    add_part(out, "diagnosis_specifier", "As DP-V1: specifier", integer(block.bytes[2]),
             specifiers.at(block.bytes[2] & 3U));
}

void describe_module_block(Region block, Description& out) {
    if (block.bytes.empty()) return;
    read_bytes("faulty_modules", "Modules with a diagnosis:", block, out);
    std::string& list = out.texts.draft();
    for (std::size_t bit = 0; bit < 8 * block.bytes.size(); ++bit) {
        if ((unsigned{block.bytes[bit / 8]} >> bit % 8 & 1U) != 0)
            list.append(list.empty() ? "" : " ").append(std::to_string(bit + 1));
    }
    out.fields().back().text = list.empty() ? "none" : out.texts.keep(list);
}

void describe_channel_block(Region block, const ProfibusProfile& section, Description& out) {
    constexpr std::array<std::string_view, 4> kinds{"channel", "input", "output", "input/output"};
    const unsigned error = block.bytes[2] & 0x1FU;
    const std::string_view known = section.channel_errors->find(error);
    read_bytes("channel_fault", "Fault at", block, out);
    out.fields().back().text =
        out.texts.format("module {}, {} {}: {}", (block.bytes[0] & 0x3FU) + 1, kinds.at(block.bytes[1] >> 6U),
                         block.bytes[1] & 0x3FU, known.empty() ? out.texts.format("error {}", error) : known);
}

void describe_blocks(Region rest, const ProfibusProfile& section, Description& out) {
    while (!rest.bytes.empty()) {
        const unsigned kind = rest.bytes[0] >> 6U;
        const std::size_t size = kind == 2 ? 3 : rest.bytes[0] & 0x3FU;
        if (kind == 3 || size == 0 || size > rest.bytes.size()) break;
        if (kind == 0) describe_device_block(rest.from(1, size - 1), section, out);
        if (kind == 1) describe_module_block(rest.from(1, size - 1), out);
        if (kind == 2) describe_channel_block(rest.from(0, size), section, out);
        rest = rest.from(size);
    }
    read_bytes("data", "Further diagnosis", rest, out);
}

}  // namespace

bool wants_parameters(ByteSpan diagnosis) {
    return diagnosis.size() >= 6 && (diagnosis[1] & 0x01U) != 0;
}

void describe_diagnosis(Region diagnosis, const ProfibusProfile& section, Description& out) {
    describe_blocks(read_start(section.diagnosis, diagnosis, out), section, out);
    if (diagnosis.bytes.size() < 6) return;
    const auto* const obstacle = std::ranges::find_if(obstacles, [&](const Obstacle& candidate) {
        return (diagnosis.bytes[candidate.byte] & candidate.bit) != 0;
    });
    out.is_running = obstacle == obstacles.end();
    out.state = out.is_running ? "ready" : obstacle->state;
    if (out.is_running) return;
    out.held_up_by = obstacle->reason;
    if (obstacle->byte > 0) out.note(obstacle->state);  // the summary names only the first byte's bits
}

}  // namespace bustap::profibus
