#include "decoders/can/can.hpp"

#include <array>

#include "decoders/profile/compiler.hpp"

namespace bustap::can {
namespace {

// By bit, as in linux/can/error.h.
constexpr std::array<std::string_view, 10> error_classes{"transmit timeout",
                                                         "lost arbitration",
                                                         "controller problem",
                                                         "protocol violation",
                                                         "transceiver problem",
                                                         "no acknowledgement",
                                                         "bus off",
                                                         "bus error",
                                                         "controller restarted",
                                                         "error counters"};
constexpr std::array<std::string_view, 7> controller_problems{
    "receive overflow", "transmit overflow", "receive warning", "transmit warning",
    "receive passive",  "transmit passive",  "active again"};
constexpr std::array<std::string_view, 6> violations{
    "bit error", "form error", "stuff error", "cannot send dominant", "cannot send recessive", "overload"};

void append_bits(std::string& text, std::uint64_t bits, std::span<const std::string_view> names) {
    for (std::size_t bit = 0; bit < names.size(); ++bit) {
        if ((bits >> bit & 1U) != 0) text.append(text.empty() ? "" : ", ").append(names[bit]);
    }
}

void describe_controller(const CanHeader& header, std::uint64_t problems, Description& out) {
    constexpr std::uint32_t controller_problem = 0x004;
    constexpr std::uint32_t bus_off = 0x040;
    constexpr std::uint32_t only_news_of_the_controller = controller_problem | bus_off | 0x300;
    const std::uint64_t levels = (header.id() & controller_problem) != 0 ? problems : 0;
    if ((levels & 0x0CU) != 0) out.controller_state = "at its warning level";
    if ((levels & 0x30U) != 0) out.controller_state = "error-passive";
    if ((header.id() & bus_off) != 0) out.controller_state = "off the bus";
    out.controller_is_silenced = (header.id() & bus_off) != 0 || (levels & 0x30U) != 0;
    out.is_bus_error = header.id() == 0 || (header.id() & ~only_news_of_the_controller) != 0;
    out.is_controllers_own = true;
}

void describe_error(const Frame& frame, const CanHeader& header, Description& out) {
    std::string& text = out.texts.draft();
    append_bits(text, header.id(), error_classes);
    append_bits(text, to_unsigned(slice(frame.bytes, 1, 1)), controller_problems);
    append_bits(text, to_unsigned(slice(frame.bytes, 2, 1)), violations);
    out.name = "Error Frame";
    describe_controller(header, to_unsigned(slice(frame.bytes, 1, 1)), out);
    out.flag(Problem::line_error, text.empty() ? "an error on the bus" : out.texts.keep(text));
    read_bytes("data", "Data", {frame.bytes}, out, Role::detail);
}

class PlainDecoder final : public Decoder {
public:
    Envelope envelope(const Frame& /*frame*/, const Frame* /*request*/) const override {
        return {.direction = Direction::unsolicited};
    }
    bool answers(const Frame& /*reply*/, const Frame& /*request*/) const override { return false; }
    Observation observe(const Frame& /*frame*/, const Frame* /*request*/, Bytes& /*memo*/) override {
        return {};
    }
    void describe(const Frame& frame, const Context& /*context*/, Description& out) const override {
        describe_plain(frame, out);
    }
};

}  // namespace

std::optional<std::uint32_t> standard_id(const Frame& frame) {
    const bool is_standard = frame.can && !frame.can->is_extended() && !frame.can->is_error() &&
                             frame.can->id() <= 0x7FF && frame.bytes.size() <= 8;
    return is_standard ? std::optional(frame.can->id()) : std::nullopt;
}

void describe_header(const Frame& frame, Description& out) {
    const CanHeader header = frame.can.value_or(CanHeader{});
    out.add({.name = "identifier",
             .label = header.is_extended() ? "Extended identifier" : "Identifier",
             .value = integer(header.id()),
             .in_hex = true});
    if (header.is_remote()) out.add({.name = "remote", .label = "Remote frame", .value = true});
}

void describe_plain(const Frame& frame, Description& out) {
    const CanHeader header = frame.can.value_or(CanHeader{});
    if (header.is_error()) return describe_error(frame, header, out);
    out.name = out.texts.format("Frame {:0{}X}", header.id(), header.is_extended() ? 8 : 3);
    describe_header(frame, out);
    if (header.is_remote()) out.note("remote frame");
    read_bytes("data", "Data", {frame.bytes}, out);
}

constinit const Protocol protocol{
    .name = "can",
    .title = "CAN",
    .medium = Medium::can,
    .masters_take_turns = true,
    .fields = "identifier remote data",
    .make_decoder = [](Interpreter& /*interpreter*/) -> std::unique_ptr<Decoder> {
        return std::make_unique<PlainDecoder>();
    },
    .compile =
        [](Compiler& compiler) {
            compiler.table({});
            return std::make_unique<ProtocolProfile>();
        },
};

}  // namespace bustap::can
