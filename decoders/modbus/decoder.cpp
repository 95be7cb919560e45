#include "decoders/modbus/decoder.hpp"

#include <algorithm>

#include "decoders/modbus/data_tables.hpp"
#include "decoders/modbus/shapes.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap::modbus {
namespace {

constexpr std::uint8_t acknowledge = 5;
constexpr std::uint8_t illegal_address = 2;
constexpr std::uint8_t server_busy = 6;
constexpr std::uint64_t force_listen_only = 4;

/// What a reply needs of its request.
struct Asked {
    explicit operator bool() const { return is_known != 0; }

    std::uint16_t is_known = 0;
    std::uint16_t function = 0;
    std::uint16_t start = 0;
    std::uint16_t quantity = 0;
};

std::uint16_t word_at(ByteSpan bytes, std::size_t offset) {
    return static_cast<std::uint16_t>(to_unsigned(slice(bytes, offset, 2)));
}

/// The table that a function reads or writes, if it is one of those.
std::optional<Table> table_of(std::uint8_t function) {
    switch (function) {
        case read_coils:
        case write_coil:
        case write_coils: return Table::coil;
        case read_discrete_inputs: return Table::discrete;
        case read_input_registers: return Table::input;
        case read_holding_registers:
        case write_register:
        case write_registers:
        case read_write_registers: return Table::holding;
        default: return std::nullopt;
    }
}

/// Many manuals write holding register 0 as 40001, and people send that number.
std::string_view refused_registers(const Asked& asked, std::uint8_t exception, TextArena& texts) {
    const auto table = asked ? table_of(static_cast<std::uint8_t>(asked.function)) : std::nullopt;
    if (!table) return {};
    const bool is_single =
        asked.function == write_coil || asked.function == write_register || asked.quantity <= 1;
    const std::string_view place =
        is_single ? texts.format("address {}", asked.start)
                  : texts.format("addresses {} to {}", asked.start, asked.start + asked.quantity - 1);
    const unsigned first_number = *table == Table::holding ? 40'001
                                  : *table == Table::input ? 30'001
                                                           : 10'001;
    const unsigned meant = asked.start - first_number;
    if (exception != illegal_address || *table == Table::coil || meant >= 9999) return place;
    return texts.format("{} (if the manual numbers from {}, send address {})", place, first_number, meant);
}

/// Restart, change the delimiter, listen only, clear the counters, clear the overrun counter.
bool changes_device(std::uint64_t sub_function) {
    return sub_function == 1 || sub_function == 3 || sub_function == force_listen_only ||
           sub_function == 10 || sub_function == 20;
}

/// The body of a frame that reads or writes a table.
class TableAccess {
public:
    TableAccess(Table table, Region body, const ModbusProfile& section, Description& out)
        : table_(table), body_(body), section_(section), out_(out) {}

    /// False if the body has not the standard's layout.
    bool describe(std::uint8_t function, bool is_request, const Asked& asked) {
        const std::size_t size = body_.bytes.size();
        if (function == write_coil || function == write_register) return size == 4 && single_write();
        const bool is_multiple_write = function == write_coils || function == write_registers;
        if (!is_request && !is_multiple_write) return is_counted(0) && read_reply(asked);
        if (function == read_write_registers)
            return is_counted(8) && range(0, "read_start", "read_quantity") && multiple_write(4);
        if (is_multiple_write && is_request) return is_counted(4) && multiple_write(0);
        return size == 4 && range(0, "start", "quantity");
    }

private:
    bool is_counted(std::size_t offset) const {
        return body_.bytes.size() > offset && body_.bytes[offset] == body_.bytes.size() - offset - 1;
    }

    Span span_at(std::size_t offset, std::string_view start, std::string_view quantity, Role role) {
        add_number(out_, start, "Start", body_.from(offset, 2)).role = role;
        add_number(out_, quantity, "Count", body_.from(offset + 2, 2)).role = role;
        return {table_, word_at(body_.bytes, offset), word_at(body_.bytes, offset + 2)};
    }

    bool range(std::size_t offset, std::string_view start, std::string_view quantity) {
        name_contents(span_at(offset, start, quantity, Role::headline), section_, out_);
        return true;
    }

    bool single_write() {
        add_number(out_, "start", "Address", body_.from(0, 2));
        const std::uint16_t value = word_at(body_.bytes, 2);
        if (table_ == Table::coil && value != 0 && value != 0xFF00) {
            read_bytes("data", "Neither on nor off:", body_.from(2), out_);
        } else {
            describe_values({table_, word_at(body_.bytes, 0), 1}, body_.from(2), section_, out_);
        }
        return true;
    }

    bool multiple_write(std::size_t offset) {
        return counted_values(span_at(offset, "start", "quantity", Role::detail), offset + 4);
    }

    bool read_reply(const Asked& asked) {
        const auto size = static_cast<std::uint32_t>(body_.bytes.size() - 1);
        return counted_values(asked
                                  ? Span{table_, asked.start, asked.quantity}
                                  : Span{table_, std::nullopt, table_ < Table::holding ? 8 * size : size / 2},
                              0);
    }

    bool counted_values(Span span, std::size_t offset) {
        add_number(out_, "byte_count", "Byte count", body_.from(offset, 1));
        const Region data = body_.from(offset + 1);
        if (data.bytes.size() != size_of(span)) {
            // Which registers these are is then anybody's guess.
            out_.flag(Problem::bad_length,
                      out_.texts.format("{} data bytes where {} are due", data.bytes.size(), size_of(span)));
            span = {span.table, std::nullopt, static_cast<std::uint32_t>(8 * data.bytes.size())};
            if (data.bytes.size() % 2 != 0) read_bytes("data", "Data", data, out_, Role::detail);
        }
        describe_values(span, data, section_, out_);
        return true;
    }

    Table table_;
    Region body_;
    const ModbusProfile& section_;
    Description& out_;
};

class ModbusDecoder final : public Decoder {
public:
    explicit ModbusDecoder(Interpreter& interpreter) : interpreter_(interpreter) {}

    Envelope envelope(const Frame& frame, const Frame* /*request*/) const override {
        const ByteSpan bytes = frame.bytes;
        Envelope envelope{.direction = frame.direction};
        if (bytes.size() < 2) return envelope;
        envelope.address = Address(bytes[0]);
        envelope.command = bytes[1] & 0x7FU;
        if (!is_whole(frame)) return envelope;
        if (frame.direction == Direction::request)
            envelope.reply = expects_reply(bytes) ? Reply::expected : Reply::optional;
        envelope.may_be_reply = is_answered_by_copy(bytes[1]);
        envelope.invites_retry = (bytes[1] & exception_bit) != 0 && bytes.size() > 2 &&
                                 (bytes[2] == server_busy || bytes[2] == acknowledge);
        return envelope;
    }

    bool answers(const Frame& reply, const Frame& request) const override {
        if (!is_whole(reply) || !is_whole(request) || (reply.bytes[1] & 0x7FU) != request.bytes[1])
            return false;
        if (!may_answer(reply.bytes[0], request.bytes[0])) return false;
        const bool repeats_address = reply.bytes[1] == write_coils || reply.bytes[1] == write_registers ||
                                     reply.bytes[1] == diagnostics;
        return !repeats_address || word_at(reply.bytes, 2) == word_at(request.bytes, 2);
    }

    Observation observe(const Frame& frame, const Frame* request, Bytes& memo) override {
        if (request == nullptr || !is_whole(*request)) return {};
        const std::uint8_t function = request->bytes[1];
        write_memo(memo, Asked{1, function, word_at(request->bytes, 2), word_at(request->bytes, 4)});
        if (!is_whole(frame)) return {};
        const Profile* const profile = interpreter_.binding(Address(frame.bytes[0])).profile;
        return {.may_tell_facts =
                    function == encapsulated_interface || (profile != nullptr && profile->has_facts)};
    }

    void describe(const Frame& frame, const Context& context, Description& out) const override {
        const auto& section = interpreter_.section<ModbusProfile>(context.binding.profile);
        const auto asked = memo_head<Asked>(context.memo);
        const Region all{frame.bytes};
        if (frame.bytes.size() < 2) return read_bytes("data", "Data", all, out, Role::detail);
        const auto function = static_cast<std::uint8_t>(asked ? asked.function : frame.bytes[1] & 0x7FU);
        const Command* const command = find_in(section.functions, function);
        out.name = command != nullptr ? command->name : out.texts.format("Function {}", function);
        if (command != nullptr) out.effect = command->effect;
        out.subject = asked ? asked.start : word_at(frame.bytes, 2);
        if (function == diagnostics && changes_device(out.subject)) out.effect = Effect::write;
        if (function <= read_input_registers) out.extent = asked ? asked.quantity : word_at(frame.bytes, 4);

        out.is_broadcast = frame.bytes[0] == broadcast && frame.direction == Direction::request;
        if (out.depth != Depth::summary) describe_header(frame, out);
        const Region body = all.from(2);
        if (is_whole(frame)) {
            describe_body(frame, body, command, asked, section, out);
        } else {
            read_bytes("data", "Data", body, out, Role::detail);
        }
    }

private:
    static bool is_whole(const Frame& frame) { return frame.is_intact() && frame.bytes.size() >= 2; }

    bool expects_reply(ByteSpan request) const {
        if (request[0] == broadcast ||
            (request[1] == diagnostics && word_at(request, 2) == force_listen_only))
            return false;
        if (has_rules(request[1])) return true;
        const Command* const own = find_in(
            interpreter_.section<ModbusProfile>(interpreter_.binding(Address(request[0])).profile).functions,
            request[1]);
        return own == nullptr || own->answered;
    }

    static void describe_header(const Frame& frame, Description& out) {
        const Region all{frame.bytes};
        add_number(out, "unit_address", "Unit", all.from(0, 1)).text =
            frame.bytes[0] == broadcast && frame.direction == Direction::request ? "broadcast" : "";
        add_number(out, "function", "Function", all.from(1, 1)).text =
            (frame.bytes[1] & exception_bit) != 0 ? "exception" : out.name;
    }

    static void describe_body(const Frame& frame, Region body, const Command* command, const Asked& asked,
                              const ModbusProfile& section, Description& out) {
        const std::uint8_t function = frame.bytes[1];
        const bool is_request = frame.direction == Direction::request;
        if ((function & exception_bit) != 0 && !body.bytes.empty()) {
            const std::string_view known = section.exceptions.find(body.bytes[0]);
            const std::string_view text =
                known.empty() ? out.texts.format("exception {}", body.bytes[0]) : known;
            add_number(out, "exception", "Exception", body.from(0, 1)).text = text;
            out.refused = refused_registers(asked, body.bytes[0], out.texts);
            out.flag_refusal(text);
            return read_bytes("data", "Data", body.from(1), out);
        }
        // A profile can give a standard function a layout of the device's own.
        const auto table = command != nullptr && command->request.empty() && command->reply.empty()
                               ? table_of(function)
                               : std::nullopt;
        if (table && TableAccess(*table, body, section, out).describe(function, is_request, asked)) return;
        if (command != nullptr && !table)
            return read_layout(is_request ? command->request : command->reply, body, out);
        if (table) out.note("not the standard's layout");
        read_bytes("data", "Data", body, out);
    }

    Interpreter& interpreter_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(Interpreter& interpreter) {
    return std::make_unique<ModbusDecoder>(interpreter);
}

}  // namespace bustap::modbus
