#include "decoders/hart/decoder.hpp"

#include "decoders/hart/address_book.hpp"
#include "decoders/hart/candidates.hpp"
#include "decoders/hart/framing_fields.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::hart {
namespace {

constexpr std::uint8_t busy = 32;
constexpr std::uint32_t write_polling_address = 6;
constexpr std::uint32_t read_loop_configuration = 7;
constexpr std::uint32_t reset_device = 42;

bool asks_identity(std::uint32_t command) {
    return command == 0 || command == 11 || command == 21;
}

bool carries_tag(std::uint32_t command) {
    return command == 13 || command == 18 || command == 20 || command == 22;
}

/// Written for a reply that cannot be read without its request. The request's data follows.
struct Asked {
    std::uint32_t command;
};

class HartDecoder final : public Decoder {
public:
    explicit HartDecoder(Interpreter& interpreter)
        : interpreter_(interpreter), book_(interpreter), search_(interpreter) {}

    Envelope envelope(const Frame& frame, const Frame* request) const override {
        const Message message(frame);
        Envelope envelope{
            .direction = frame.direction, .address = message.address(), .command = message.command()};
        // A message that only keeps a session has no payload.
        if (frame.bytes.empty() && frame.direction == Direction::request) envelope.reply = Reply::optional;
        if (!frame.is_intact() || !envelope.address || !envelope.command) return envelope;
        if (frame.direction == Direction::request) {
            envelope.reply = expects_reply(message, *envelope.address, *envelope.command);
            envelope.is_probe = asks_identity(*envelope.command);
        } else {
            envelope.invites_retry =
                message.reports_comm_error() || (message.has_status() && message.status.bytes[0] == busy);
            if (request != nullptr && envelope.command == extended_command)
                envelope.command = Message(*request).command();
        }
        return envelope;
    }

    bool answers(const Frame& reply, const Frame& request) const override {
        if (reply.bytes.empty()) return true;
        const Message answer(reply);
        const Message question(request);
        const auto asked = question.address();
        if (!asked || !answer.address() || (answer.address() != asked && !is_broadcast(*asked))) return false;
        // Some devices set the master bit as they please, so it counts only where the other master exists.
        if (answer.master() != question.master() && masters_seen_.at(answer.master())) return false;
        // A device that heard garbage answers with the command that it heard.
        return answer.command() == question.command() || answer.reports_comm_error() ||
               (answer.command() == extended_command && !question.extended_number.bytes.empty());
    }

    Observation observe(const Frame& frame, const Frame* request, Bytes& memo) override {
        const Message message(frame);
        const auto address = message.address();
        const std::uint32_t command = message.command().value_or(0);
        if (request != nullptr &&
            (!frame.is_intact() || command == extended_command || is_device_specific(command))) {
            const Message question(*request);
            if (request->is_intact())
                write_memo(memo, Asked{question.command().value_or(0)}, question.data.bytes);
        }
        if (!frame.is_intact() || !address) return {};
        if (frame.direction == Direction::request) masters_seen_.at(message.master()) = true;
        if (frame.direction == Direction::request && is_broadcast(*address)) book_.forget(*address);
        if (!message.succeeded()) return {};

        if (asks_identity(command)) return identify(*address, message, request);
        if ((command == write_polling_address || command == read_loop_configuration) &&
            !message.data.bytes.empty()) {
            book_.move(*address, Address(message.data.bytes[0] & 0x3FU));
            return {.topic = command};
        }
        const Profile* const profile = command >= 32 ? interpreter_.binding(*address).profile : nullptr;
        return {.may_tell_facts = carries_tag(command) || (profile != nullptr && profile->has_facts)};
    }

    Address main_address(Address address) const override { return book_.main_address(address); }
    Binding implied_by(Address address) const override { return book_.implied_by(address); }

    void describe(const Frame& frame, const Context& context, Description& out) const override {
        if (frame.bytes.empty()) return;
        const Message message(frame);
        const auto& section = interpreter_.section<HartProfile>(context.binding.profile);
        const bool paired = !context.memo.empty();
        const auto number = paired ? memo_head<Asked>(context.memo).command : message.command();
        const Command* command = number ? find_in(section.commands, *number) : nullptr;
        std::string_view hint;
        if (number && command == nullptr && frame.is_intact() && !context.binding.identified &&
            is_device_specific(*number)) {
            const Candidates candidates = search_.find(evidence(*number, message, context));
            command = candidates.agreed;
            out.assumed = command != nullptr;
            hint = advice(candidates, message, out.texts);
        }
        name(number, command, out);
        out.orders_restart = number == reset_device;

        if (out.depth != Depth::summary) describe_header(message, out);
        if (frame.is_intact()) {
            describe_body(message, section, command, out);
        } else {
            const std::size_t start =
                message.status.bytes.empty() ? message.data.offset : message.status.offset;
            read_bytes("data", "Data", Region{frame.bytes}.from(start), out, Role::detail);
        }

        out.leaves_address = number == write_polling_address && message.succeeded();
        if (out.serial && is_broadcast(message.address().value_or(Address()))) out.serial.reset();
        if (!hint.empty()) out.note(hint);
    }

private:
    Reply expects_reply(const Message& message, Address address, std::uint32_t number) const {
        if (number < 32) return Reply::expected;
        const Binding binding = interpreter_.binding(address);
        const Command* command = find_in(interpreter_.section<HartProfile>(binding.profile).commands, number);
        if (command == nullptr && !binding.identified && is_device_specific(number)) {
            command = search_.find({.command = number, .request = message.data.bytes}).agreed;
        }
        return command == nullptr || command->answered ? Reply::expected : Reply::optional;
    }

    Observation identify(Address address, const Message& reply, const Frame* request) {
        Device* const device = book_.identify(address, reply.data.bytes);
        if (device != nullptr && request != nullptr && request->is_intact()) {
            // Commands 11 and 21 ask by tag, and only the device that has it answers.
            const Message question(*request);
            const auto& standard = interpreter_.section<HartProfile>(nullptr);
            const Command* const command = find_in(standard.commands, question.command().value_or(0));
            if (command != nullptr && fits(command->request, question.data.bytes, scratch_)) {
                for (const Field& tag : scratch_.fields()) device->learn(tag);
            }
        }
        // By the device's ID, since many devices answer to one broadcast address.
        return {.may_tell_facts = device != nullptr,
                .topic = is_broadcast(address) ? to_unsigned(slice(reply.data.bytes, 9, 3)) : 0};
    }

    static Evidence evidence(std::uint32_t number, const Message& message, const Context& context) {
        if (message.delimiter.direction() == Direction::request)
            return {.command = number, .request = message.data.bytes};
        Evidence evidence{.command = number};
        if (!context.memo.empty()) evidence.request = memo_tail<Asked>(context.memo);
        if (message.succeeded()) evidence.reply = message.data.bytes;
        return evidence;
    }

    static std::string_view advice(const Candidates& candidates, const Message& message, TextArena& texts) {
        if (candidates.names.empty()) return {};
        Address::Digits digits{};
        return texts.format("{} with --device {}={}",
                            candidates.agreed != nullptr ? "assumed; confirm" : "would decode",
                            message.address().value_or(Address()).spell(digits), candidates.names);
    }

    static void name(std::optional<std::uint32_t> number, const Command* command, Description& out) {
        if (command != nullptr) {
            out.name = command->name;
            out.effect = command->effect;
        } else if (number) {
            out.name = out.texts.format("{} {}", is_device_specific(*number) ? "Device command" : "Command",
                                        *number);
        }
    }

    static void describe_body(const Message& message, const HartProfile& section, const Command* command,
                              Description& out) {
        const bool is_request = message.delimiter.direction() == Direction::request;
        if (!is_request) describe_status(message, section, command, out);
        if (!message.extended_number.bytes.empty()) {
            add_number(out, "extended_command", "Extended command", message.extended_number).text = out.name;
        }
        if (command != nullptr && (is_request || message.succeeded())) {
            read_layout(is_request ? command->request : command->reply, message.data, out);
        } else {
            read_bytes("data", "Data", message.data, out);
        }
    }

    Interpreter& interpreter_;
    AddressBook book_;
    std::array<bool, 2> masters_seen_{};
    mutable CandidateSearch search_;  ///< holds only scratch space
    Description scratch_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(Interpreter& interpreter) {
    return std::make_unique<HartDecoder>(interpreter);
}

}  // namespace bustap::hart
