#include "decoders/canopen/decoder.hpp"

#include <array>

#include "decoders/can/can.hpp"
#include "decoders/canopen/pdo_map.hpp"
#include "decoders/canopen/sdo_fields.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::canopen {
namespace {

constexpr std::uint32_t first_guarding_conversation = 128;  // those below are the nodes' SDO channels
constexpr std::uint32_t lss_conversation = 256;
constexpr std::uint32_t lss_from_master = 0x7E5;
constexpr std::uint8_t boot_up = 0;
constexpr unsigned first_pdo_record = 0x1400;
constexpr unsigned end_of_pdo_records = 0x1C00;

/// An SDO's value or a PDO's mapping follows it.
struct Known {
    Use use;
    SdoPart sdo;
};

struct NodeState {
    SdoTransfer transfer;
    std::optional<SdoPart> unconfirmed_write;
    /// Only the remote frame before it tells a guard's answer from a heartbeat.
    bool is_being_guarded = false;
};

bool is_remote(const Frame& frame) {
    return frame.can && frame.can->is_remote();
}

bool tells_of_boot_up(const Frame& frame) {
    return frame.bytes.size() == 1 && frame.bytes[0] == boot_up;
}

Envelope lss_envelope(const Frame& frame) {
    const bool is_request = can::standard_id(frame) == lss_from_master;
    // None or many of the nodes may answer.
    return {.direction = is_request ? Direction::request : Direction::response,
            .reply = is_request ? Reply::optional : Reply::none,
            .conversation = lss_conversation,
            .is_partial = true};
}

Reply reply_to(const SdoPart& part) {
    switch (part.step) {
        case SdoStep::abort:
        case SdoStep::block_end_confirmation: return Reply::none;
        case SdoStep::invalid:
        case SdoStep::block_segment: return Reply::optional;
        default: return Reply::expected;
    }
}

/// Exactly, with the first of the vendor's bytes; or else by its group, or its class.
std::string_view emergency_text(ByteSpan data, const CanopenProfile& section, TextArena& texts) {
    const auto code = static_cast<std::int64_t>(to_unsigned(data.first(2), ByteOrder::little));
    const auto detail = static_cast<std::int64_t>(to_unsigned(slice(data, 3, 1)));
    for (const std::int64_t key : {detail << 16 | code, code, code & 0xFF00, code & 0xF000}) {
        const std::string_view text = section.emergencies.find(key);
        if (!text.empty() && (key != 0 || code < 0x100))
            return (key & 0xFFFF) == code ? text : texts.format("{} ({:04X})", text, code);
    }
    return texts.format("code {:04X}", code);
}

void describe_emergency(Region data, const CanopenProfile& section, Description& out) {
    out.name = "Emergency";
    if (data.bytes.size() < 2) return read_bytes("data", "Data", data, out);
    const std::string_view text = emergency_text(data.bytes, section, out.texts);
    add_code(out, "emergency_code", "Code", data.from(0, 2), ByteOrder::little).text = text;
    read_layout(section.emergency_details, data.from(2), out);
    if (data.bytes[1] == 0) return out.note(text);
    out.flag_fault(text);
}

void describe_nmt(Region data, const CanopenProfile& section, Description& out) {
    out.name = "NMT";
    out.effect = Effect::write;
    read_layout(section.nmt, data, out);
    const std::int64_t command = out.number("nmt_command").value_or(0);
    out.orders_restart = command == 0x81 || command == 0x82;
    if (command == 1 || command == 2) out.state = command == 1 ? "told to start" : "told to stop";
}

void describe_error_control(const Frame& frame, const CanopenProfile& section, Description& out) {
    out.name = frame.direction == Direction::unsolicited ? "Heartbeat" : "Node Guarding";
    if (is_remote(frame)) return;
    read_layout(section.node_state, {frame.bytes}, out);
    if (const Field* const state = out.find("node_state")) out.state = state->text;
    out.restarted =
        !frame.bytes.empty() && frame.bytes[0] == boot_up && frame.direction == Direction::unsolicited;
    out.heartbeat = frame.direction == Direction::unsolicited && !out.restarted;
    if (out.restarted) out.name = "Boot-up";
}

class CanopenDecoder final : public Decoder {
public:
    explicit CanopenDecoder(Interpreter& interpreter) : interpreter_(interpreter) {}

    Envelope envelope(const Frame& frame, const Frame* /*request*/) const override {
        const Use use = use_of(frame);
        if (use.service == Service::lss) return lss_envelope(frame);
        Envelope envelope{.direction = is_remote(frame) ? Direction::request : Direction::unsolicited};
        const std::uint8_t node =
            use.service == Service::nmt && frame.bytes.size() >= 2 ? frame.bytes[1] : use.node;
        if (node != 0) envelope.address = Address(node);
        if (use.service == Service::nmt || use.service == Service::receive_pdo)
            envelope.direction = Direction::request;
        if (use.service == Service::error_control) {
            envelope.conversation = first_guarding_conversation + node;
            if (is_remote(frame)) envelope.reply = Reply::expected;
            if (!is_remote(frame) && nodes_.at(node).is_being_guarded && !tells_of_boot_up(frame))
                envelope.direction = Direction::response;
        } else if (use.service == Service::sdo_request || use.service == Service::sdo_response) {
            const bool from_client = use.service == Service::sdo_request;
            const SdoPart part = nodes_.at(node).transfer.classify(frame.bytes, from_client);
            envelope.conversation = node;
            envelope.direction = from_client ? Direction::request : Direction::response;
            if (from_client) envelope.reply = reply_to(part);
            envelope.is_partial = part.step == SdoStep::block_segment;
        }
        return envelope;
    }

    bool answers(const Frame& reply, const Frame& request) const override {
        const Use use = use_of(reply);
        if (use.service != Service::sdo_response) return true;
        // Both name an object only at the start of a transfer.
        const bool request_initiates =
            !request.bytes.empty() && (request.bytes[0] == 0x40 || request.bytes[0] >> 4U == 2);
        const SdoPart part = nodes_.at(use.node).transfer.classify(reply.bytes, false);
        return !request_initiates || part.step != SdoStep::initiate ||
               std::ranges::equal(slice(reply.bytes, 1, 3), slice(request.bytes, 1, 3));
    }

    Observation observe(const Frame& frame, const Frame* /*request*/, Bytes& memo) override {
        const Use use = use_of(frame);
        NodeState& node = nodes_.at(use.node);
        if (use.service == Service::error_control) node.is_being_guarded = is_remote(frame);
        if (use.service == Service::error_control && tells_of_boot_up(frame)) pdos_.doubt(use.node);
        if (use.service != Service::sdo_request && use.service != Service::sdo_response) {
            write_memo(memo, Known{use}, use.pdo != 0 ? pdos_.mapping_of(use, frame.bytes.size()) : Bytes());
            return {};
        }
        const SdoPart part = node.transfer.advance(frame.bytes, use.service == Service::sdo_request);
        const bool has_value =
            part.value == SdoPart::Value::whole || part.value == SdoPart::Value::of_unstated_size;
        write_memo(memo, Known{use, part}, has_value ? node.transfer.value() : ByteSpan());
        const auto written = std::exchange(
            node.unconfirmed_write, has_value && part.is_upload == 0 ? std::optional(part) : std::nullopt);
        if (use.service == Service::sdo_response && part.step != SdoStep::abort && (has_value || written)) {
            const SdoPart& object = has_value ? part : written.value_or(part);
            pdos_.learn(use.node, object, node.transfer.value());
            if (object.index >= first_pdo_record && object.index < end_of_pdo_records)
                return {.topic = (object.index - first_pdo_record) << 8U | object.subindex};
        }
        return {.may_tell_facts = has_value};
    }

    void forget_order() override { nodes_.fill({}); }

    void describe(const Frame& frame, const Context& context, Description& out) const override {
        const auto& section = interpreter_.section<CanopenProfile>(context.binding.profile);
        const auto [use, sdo] = memo_head<Known>(context.memo);
        const Region data{frame.bytes};
        const auto read_as = [&](std::string_view name, const Layout& layout) {
            out.name = name;
            read_layout(layout, data, out);
        };
        if (use.service == Service::other) return can::describe_plain(frame, out);
        can::describe_header(frame, out);
        switch (use.service) {
            case Service::nmt: return describe_nmt(data, section, out);
            case Service::sync: return read_as("SYNC", section.sync);
            case Service::time: return read_as("TIME", section.time);
            case Service::lss: return read_as("LSS", section.lss);
            case Service::emergency: return describe_emergency(data, section, out);
            case Service::error_control: return describe_error_control(frame, section, out);
            case Service::sdo_request:
            case Service::sdo_response:
                return describe_sdo(frame.bytes, sdo, memo_tail<Known>(context.memo), section, out);
            default:
                out.name =
                    out.texts.numbered(use.service == Service::transmit_pdo ? "TPDO " : "RPDO ", use.pdo);
                // In no other state does it send one.
                if (frame.direction == Direction::unsolicited) out.state = "operational";
                return is_remote(frame)
                           ? out.note("remote request")
                           : describe_pdo(data, use, memo_tail<Known>(context.memo), section, out);
        }
    }

private:
    Use use_of(const Frame& frame) const {
        const auto id = can::standard_id(frame);
        const Use use = id ? pdos_.use_of(*id) : Use{};
        return is_remote(frame) && use.service != Service::error_control &&
                       use.service != Service::transmit_pdo
                   ? Use{}
                   : use;
    }

    Interpreter& interpreter_;
    std::array<NodeState, 128> nodes_;
    PdoMap pdos_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(Interpreter& interpreter) {
    return std::make_unique<CanopenDecoder>(interpreter);
}

}  // namespace bustap::canopen
