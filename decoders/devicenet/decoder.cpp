#include "decoders/devicenet/decoder.hpp"

#include <array>
#include <bitset>

#include "decoders/can/can.hpp"
#include "decoders/devicenet/identifier.hpp"
#include "decoders/devicenet/slave.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::devicenet {
namespace {

// A slave can have one request of each kind open.
constexpr std::uint32_t explicit_conversations = 1;
constexpr std::uint32_t poll_conversations = 65;
constexpr std::uint32_t check_conversations = 129;

constexpr std::uint8_t heartbeat_service = 0xCD;
constexpr std::uint8_t shutdown_service = 0xCE;

enum class Form : std::uint8_t { plain, fragment, last_fragment, broken_off };

/// A message that was put together follows it.
struct Known {
    Question question;
    std::uint16_t assembly = 0;
    Purpose purpose = Purpose::other;
    Form form = Form::plain;
    std::uint16_t has_restarted = 0;
};

/// What a frame is, and whose.
struct Sender {
    Purpose purpose = Purpose::other;
    unsigned slave = 0;
    std::optional<Fragment> fragment;  ///< of an explicit message

    bool is_explicit_request() const {
        return purpose == Purpose::explicit_request || purpose == Purpose::unconnected_request;
    }
    bool is_explicit() const {
        return is_explicit_request() || purpose == Purpose::explicit_response ||
               purpose == Purpose::unconnected_response;
    }
    bool is_acknowledgement() const { return fragment && fragment->type() == Fragment::acknowledgement; }
    bool is_output() const {
        return purpose == Purpose::poll_command || purpose == Purpose::multicast_command ||
               purpose == Purpose::strobe_command;
    }
};

bool is_to_ucmm(const Frame& frame, const Sender& role) {
    return role.purpose == Purpose::unconnected_request &&
           Identifier(can::standard_id(frame).value_or(0)).group == 3;
}

bool is_announcement(const Frame& frame) {
    return frame.bytes.size() >= 2 && (frame.bytes[0] & fragment_bit) == 0 &&
           (frame.bytes[1] == heartbeat_service || frame.bytes[1] == shutdown_service);
}

std::string_view name_of(Purpose purpose) {
    switch (purpose) {
        case Purpose::poll_command:
        case Purpose::poll_response: return "Poll";
        case Purpose::strobe_command:
        case Purpose::strobe_response: return "Bit Strobe";
        case Purpose::multicast_command:
        case Purpose::multicast_response: return "Multicast Poll";
        case Purpose::change_of_state: return "Change of State or Cyclic";
        case Purpose::master_acknowledgement: return "Acknowledgement";
        case Purpose::duplicate_check: return "Duplicate MAC ID Check";
        case Purpose::offline: return "Offline Connection Set";
        default: return "I/O Message";
    }
}

void describe_identifier(const Frame& frame, const Identifier& identifier, Description& out) {
    can::describe_header(frame, out);
    add_part(out, "group", "Group", integer(identifier.group));
    add_part(out, "message_id", "Message", integer(identifier.message));
    if (identifier.group != 4) add_part(out, "mac_id", "MAC ID", integer(identifier.mac));
}

void describe_fragment(Region byte, const Known& known, Description& out) {
    constexpr std::array<std::string_view, 4> types{"first", "middle", "last", "acknowledged"};
    const Fragment fragment{byte.bytes[0]};
    Field& field = add_number(out, "fragment", "Fragment", byte);
    field.value = integer(fragment.type());
    field.text = types.at(fragment.type());
    if (known.form != Form::last_fragment) field.role = Role::headline;
    add_part(out, "fragment_count", "Count", integer(fragment.count()));
    if (known.form == Form::broken_off) out.note("not every fragment was seen, or there were too many");
}

void describe_explicit(const Frame& frame, const Known& known, ByteSpan message,
                       const DevicenetProfile& section, Description& out) {
    const Region all{frame.bytes};
    name_message(known.question, section, out);
    out.heartbeat = is_announcement(frame) && frame.bytes[1] == heartbeat_service;
    if (frame.bytes.empty()) return out.flag(Problem::bad_length, "too short: the header is missing");
    add_number(out, "other_mac_id", "Other end", all.from(0, 1)).value = integer(frame.bytes[0] & 0x3FU);
    add_part(out, "transaction", "Transaction bit", integer(frame.bytes[0] >> 6U & 1U));
    if (known.form == Form::plain) return describe_body(all.from(1), known.question, section, out);
    describe_fragment(all.from(1, 1), known, out);
    read_bytes("data", "Data", all.from(2), out, Role::detail);
    if (known.form == Form::last_fragment)
        return describe_body({message, 0, false}, known.question, section, out);
    out.effect = Effect::read;  // a write takes effect with its last fragment
    if (Fragment{frame.bytes[1]}.type() == Fragment::acknowledgement && frame.bytes.size() > 2 &&
        frame.bytes[2] != 0) {
        out.flag_refusal("too much data");
    }
}

class DevicenetDecoder final : public Decoder {
public:
    explicit DevicenetDecoder(Interpreter& interpreter) : interpreter_(interpreter) {}

    Envelope envelope(const Frame& frame, const Frame* /*request*/) const override {
        const Sender role = role_of(frame);
        const bool has_slave = role.purpose != Purpose::other && role.purpose != Purpose::offline &&
                               role.purpose != Purpose::strobe_command &&
                               role.purpose != Purpose::multicast_command;
        Envelope envelope{.direction = role.is_output() || role.purpose == Purpose::master_acknowledgement
                                           ? Direction::request
                                           : Direction::unsolicited};
        if (has_slave) envelope.address = Address(role.slave);
        const auto converse = [&](std::uint32_t first, bool is_request, bool is_complete, Reply reply) {
            envelope.conversation = first + role.slave;
            envelope.direction = is_request ? Direction::request : Direction::response;
            if (is_request) envelope.reply = is_complete ? reply : Reply::optional;
            envelope.is_partial = !is_complete;
        };
        if (role.is_explicit_request() && role.is_acknowledgement()) {
            envelope.direction = Direction::request;
        } else if (role.is_explicit() && !is_announcement(frame)) {
            // A master tries the UCMM first, and most slaves have none.
            converse(explicit_conversations, role.is_explicit_request(),
                     !role.fragment || role.fragment->ends_message(),
                     is_to_ucmm(frame, role) ? Reply::optional : Reply::expected);
        } else if (role.purpose == Purpose::poll_command || role.purpose == Purpose::poll_response) {
            converse(poll_conversations, role.is_output(), !poll_may_go_on(frame, role), Reply::expected);
        } else if (role.purpose == Purpose::duplicate_check) {
            converse(check_conversations, frame.bytes.empty() || (frame.bytes[0] & response_bit) == 0, true,
                     Reply::optional);
        }
        return envelope;
    }

    bool answers(const Frame& /*reply*/, const Frame& /*request*/) const override { return true; }

    Observation observe(const Frame& frame, const Frame* /*request*/, Bytes& memo) override {
        const Sender role = role_of(frame);
        Slave& slave = slaves_.at(role.slave);
        Known known{.purpose = role.purpose};
        ByteSpan message;
        if (role.is_explicit()) {
            message = observe_explicit(frame, role, slave, known);
        } else if (role.purpose == Purpose::duplicate_check) {
            // A node checks its address when it starts, and at no other time.
            const bool is_request = frame.direction == Direction::request;
            known.has_restarted = is_request && std::exchange(slave.is_online, false) ? 1 : 0;
        } else {
            message = observe_io(frame, role, slave, known);
        }
        slave.is_online = slave.is_online || (frame.direction == Direction::response &&
                                              role.purpose != Purpose::duplicate_check);
        write_memo(memo, known, known.form == Form::last_fragment ? message : ByteSpan());
        return {.may_tell_facts =
                    (role.is_explicit() && !message.empty()) || role.purpose == Purpose::duplicate_check};
    }

    void forget_order() override {
        for (Slave& slave : slaves_) slave.forget_order();
    }

    void describe(const Frame& frame, const Context& context, Description& out) const override {
        const auto& section = interpreter_.section<DevicenetProfile>(context.binding.profile);
        const auto known = memo_head<Known>(context.memo);
        const Sender role{known.purpose};
        const Region all{frame.bytes};
        if (known.purpose == Purpose::other) return can::describe_plain(frame, out);
        describe_identifier(frame, Identifier(can::standard_id(frame).value_or(0)), out);
        if (role.is_explicit())
            return describe_explicit(frame, known, memo_tail<Known>(context.memo), section, out);

        out.name = name_of(known.purpose);
        if (known.purpose == Purpose::duplicate_check) {
            read_layout(section.duplicate_check, all, out);
            out.restarted = known.has_restarted != 0;
            out.address_clash = frame.direction == Direction::response;
            if (out.address_clash) out.flag_fault("another node has this address");
        } else if (known.purpose == Purpose::offline || known.purpose == Purpose::master_acknowledgement ||
                   known.purpose == Purpose::strobe_command) {
            read_bytes("data", "Data", all, out);
        } else if (known.form == Form::plain) {
            describe_io(all, role.is_output(), known.assembly, section, out);
        } else {
            describe_fragment(all.from(0, 1), known, out);
            read_bytes("data", "Data", all.from(1), out, Role::detail);
            if (known.form == Form::last_fragment)
                describe_io({memo_tail<Known>(context.memo), 0, false}, role.is_output(), known.assembly,
                            section, out);
        }
        if (known.purpose == Purpose::poll_response) out.state = "polled";
    }

private:
    bool poll_may_go_on(const Frame& frame, const Sender& role) const {
        if (frame.bytes.empty()) return false;
        const auto& io = io_of(slaves_.at(role.slave), role);
        // Where the sizes were not seen, a full frame may be the first of several.
        if (io.size == 0) return frame.bytes.size() == 8 && (frame.bytes[0] & 0x80U) == 0;
        return io.is_fragmented() && !Fragment{frame.bytes[0]}.ends_message();
    }
    template <typename AnySlave>
    static auto io_of(AnySlave& slave, const Sender& role) -> decltype((slave.inputs)) {
        return role.is_output() ? slave.outputs : slave.inputs;
    }

    Sender role_of(const Frame& frame) const {
        const auto id = can::standard_id(frame);
        if (!id || (frame.can && frame.can->is_remote())) return {};
        const Identifier identifier(*id);
        const ByteSpan bytes = frame.bytes;
        Sender role{explicit_ids_[*id] ? Purpose::explicit_either_way : identifier.purpose(), identifier.mac};
        if (!role.is_explicit() && role.purpose != Purpose::explicit_either_way) return role;
        if (bytes.size() >= 2 && (bytes[0] & fragment_bit) != 0) role.fragment = Fragment{bytes[1]};
        if (role.purpose == Purpose::explicit_either_way) {
            // Only the service says which end this is, and only a first fragment has one.
            const std::size_t service = role.fragment ? 2 : 1;
            const bool has_service =
                bytes.size() > service && (!role.fragment || role.fragment->type() == Fragment::first);
            role.purpose = (has_service ? (bytes[service] & response_bit) != 0 : !client_ids_[*id])
                               ? Purpose::explicit_response
                               : Purpose::explicit_request;
        }
        if (identifier.group != 2 && role.is_explicit_request() && !bytes.empty())
            role.slave = bytes[0] & 0x3FU;
        return role;
    }

    /// The message, if the frame completes one.
    static std::optional<ByteSpan> reassemble(Reassembly& reassembly, Fragment fragment, ByteSpan data,
                                              Known& known) {
        const auto message =
            fragment.type() == Fragment::acknowledgement ? std::nullopt : reassembly.add(fragment, data);
        known.form = message ? Form::last_fragment
                             : (fragment.type() == Fragment::last ? Form::broken_off : Form::fragment);
        return message;
    }

    ByteSpan observe_explicit(const Frame& frame, const Sender& role, Slave& slave, Known& known) {
        const std::uint32_t id = can::standard_id(frame).value_or(0);
        const bool is_request = role.is_explicit_request();
        client_ids_[id] = is_request;
        Reassembly& reassembly = slave.explicit_fragments.at(is_request ? 0 : 1);
        const auto message = role.fragment
                                 ? reassemble(reassembly, *role.fragment, slice(frame.bytes, 2), known)
                                 : slice(frame.bytes, 1);
        if (is_request && !role.is_acknowledgement()) {
            // Allocating goes to the predefined set's own identifier, where the path is always two bytes.
            const bool is_unconnected = role.purpose == Purpose::unconnected_request;
            slave.question = Question::of(message.value_or(reassembly.so_far()),
                                          is_unconnected ? BodyFormat::class_8_instance_8 : slave.format,
                                          is_to_ucmm(frame, role));
            const ByteSpan data = slice(message.value_or(ByteSpan()), 1U + slave.question.path_size, 16);
            slave.written.assign(data.begin(), data.end());
        }
        known.question = slave.question;
        const ByteSpan body = message.value_or(ByteSpan());
        if (is_request || body.empty()) return body;
        const auto service = static_cast<std::uint8_t>(body[0] & 0x7FU);
        if (service != error_response && service != slave.question.service)
            known.question = {.service = service};
        slave.learn(body);
        if (slave.question.is_to_ucmm != 0 && body[0] == (allocate | response_bit))
            learn_connection(frame, role, slave);
        return body;
    }

    /// A connection that is opened in group 1 looks like I/O unless its opening was seen.
    void learn_connection(const Frame& reply, const Sender& role, const Slave& slave) {
        if (slave.written.size() < 2 || slave.written[1] >> 4U != 0 || reply.bytes.size() < 4) return;
        explicit_ids_[(slave.written[1] & 0x0FU) << 6U | (reply.bytes[0] & 0x3FU)] = true;
        explicit_ids_[(reply.bytes[3] & 0x0FU) << 6U | role.slave] = true;
    }

    ByteSpan observe_io(const Frame& frame, const Sender& role, Slave& slave, Known& known) {
        IoDirection& io = io_of(slave, role);
        const ByteSpan given =
            slice(interpreter_.devices().configuration(Address(role.slave)), role.is_output() ? 1 : 0, 1);
        known.assembly = io.assembly != 0 ? io.assembly : static_cast<std::uint16_t>(to_unsigned(given));
        const bool is_poll = role.purpose == Purpose::poll_command || role.purpose == Purpose::poll_response;
        if (!is_poll || !io.is_fragmented() || frame.bytes.empty()) return {};
        return reassemble(io.reassembly, {frame.bytes[0]}, frame.bytes.subspan(1), known)
            .value_or(ByteSpan());
    }

    Interpreter& interpreter_;
    std::array<Slave, 64> slaves_;
    std::bitset<0x800> explicit_ids_;
    std::bitset<0x800> client_ids_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(Interpreter& interpreter) {
    return std::make_unique<DevicenetDecoder>(interpreter);
}

}  // namespace bustap::devicenet
