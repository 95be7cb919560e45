#include "decoders/profibus/decoder.hpp"

#include <array>
#include <map>

#include "decoders/profibus/acyclic.hpp"
#include "decoders/profibus/diagnosis.hpp"
#include "decoders/profibus/framing_fields.hpp"
#include "decoders/profibus/modules.hpp"
#include "decoders/profile/command.hpp"
#include "decoders/profile/layout_reader.hpp"

namespace bustap::profibus {
namespace {

/// Those from 55 up are the slave's service access points.
enum class Service : std::uint8_t {
    other,
    status,
    data_exchange,
    acyclic,
    set_address = 55,
    read_inputs,
    read_outputs,
    global_control,
    get_configuration,
    diagnosis,
    set_parameters,
    check_configuration,
};

constexpr std::uint8_t class_2_sap = 50;
constexpr std::uint8_t class_1_sap = 51;

Service service_of(const Telegram& telegram) {
    if (!telegram.has_header()) return Service::other;
    const Control control = telegram.control();
    const auto sap = telegram.slave_sap();
    if (control.is_request() && control.asks_status()) return Service::status;
    if (!sap) {
        const bool exchanges = control.is_request() ? control.requests_data() : !telegram.data.bytes.empty();
        return exchanges && !telegram.master_sap() ? Service::data_exchange : Service::other;
    }
    if (*sap >= static_cast<int>(Service::set_address) &&
        *sap <= static_cast<int>(Service::check_configuration))
        return static_cast<Service>(*sap);
    return *sap <= class_1_sap &&
                   (telegram.master_sap() == class_1_sap || telegram.master_sap() == class_2_sap)
               ? Service::acyclic
               : Service::other;
}

std::string_view name_of(Service service) {
    constexpr std::array<std::string_view, 8> by_sap{"Set_Slave_Add",  "Rd_Inp",  "Rd_Outp",
                                                     "Global_Control", "Get_Cfg", "Slave_Diag",
                                                     "Set_Prm",        "Chk_Cfg"};
    constexpr std::array<std::string_view, 4> others{"Telegram", "FDL Status", "Data_Exchange", "DP-V1"};
    const auto number = static_cast<std::size_t>(service);
    return service < Service::set_address
               ? others.at(number)
               : by_sap.at(number - static_cast<std::size_t>(Service::set_address));
}

bool carries_cyclic_data(Service service) {
    return service == Service::data_exchange || service == Service::read_inputs ||
           service == Service::read_outputs;
}

/// The slave's configuration follows it, where the frame needs that.
struct Known {
    Service service = Service::other;
    AcyclicRequest acyclic;
    std::uint8_t has_restarted = 0;
};

struct Station {
    /// A slave ignores what any master but its own sends, so each master's data goes by that master's word.
    ByteSpan configuration_for(std::uint8_t master) const {
        const Bytes* const own = find_in(configurations_sent, master);
        return own != nullptr ? *own : configuration;
    }

    Bytes configuration;  ///< the latest that was seen
    std::map<std::uint8_t, Bytes> configurations_sent;
    std::array<AcyclicRequest, 2> acyclic;  ///< of a class 1 and of a class 2 master
    bool exchanges_data = false;
    /// The master and control byte of its last request.
    std::optional<std::pair<std::uint8_t, std::uint8_t>> unanswered;
};

void describe_parameters(Region data, const ProfibusProfile& section, Description& out) {
    const Region user = read_start(section.parameters, data, out);
    if (data.bytes.size() < 7) return;
    // Only the slave's GSD file says whether the first three of its own bytes are DP-V1's, but this bit gives
    // it away.
    const bool is_dpv1 = user.bytes.size() >= 3 && (user.bytes[0] & 0x80U) != 0;
    read_bytes("data", "User parameters", is_dpv1 ? read_start(section.dpv1_parameters, user, out) : user,
               out, Role::detail);
    if ((data.bytes[0] & 0x08U) == 0) return;
    const int step = is_dpv1 && (user.bytes[0] & 0x04U) != 0 ? 1 : 10;
    out.add({.name = "watchdog",
             .label = "Watchdog",
             .value = integer(data.bytes[1] * data.bytes[2] * step),
             .unit = "ms",
             .offset = data.offset + 1,
             .length = 2,
             .role = Role::headline});
}

void describe_request(Service service, Region data, ByteSpan configuration, const ProfibusProfile& section,
                      Description& out) {
    switch (service) {
        case Service::data_exchange: return describe_cyclic_data(data, true, configuration, section, out);
        case Service::set_address: return read_layout(section.new_address, data, out);
        case Service::global_control: return read_layout(section.global_control, data, out);
        case Service::set_parameters: return describe_parameters(data, section, out);
        case Service::check_configuration: return describe_configuration(data, section, out);
        default: return read_bytes("data", "Data", data, out);
    }
}

void describe_reply(Service service, const Telegram& telegram, ByteSpan configuration,
                    const ProfibusProfile& section, Description& out) {
    constexpr unsigned data_with_high_priority = 10;
    const Region data = telegram.data;
    if (service == Service::data_exchange) {
        out.state = "data exchange";
        out.is_running = true;
        if (telegram.control().function() == data_with_high_priority) out.note("new diagnosis waiting");
    }
    out.leaves_address = service == Service::set_address;
    if (service == Service::set_parameters) out.state = "awaits configuration";
    if (service == Service::check_configuration) out.state = "checks configuration";
    if (data.bytes.empty()) return;
    if (carries_cyclic_data(service))
        return describe_cyclic_data(data, service == Service::read_outputs, configuration, section, out);
    if (service == Service::diagnosis) return describe_diagnosis(data, section, out);
    if (service == Service::get_configuration) return describe_configuration(data, section, out);
    read_bytes("data", "Data", data, out);
}

class ProfibusDecoder final : public Decoder {
public:
    explicit ProfibusDecoder(Interpreter& interpreter) : interpreter_(interpreter) {}

    Envelope envelope(const Frame& frame, const Frame* /*request*/) const override {
        const Telegram telegram(frame);
        Envelope envelope{.direction = frame.direction, .ends_turn = telegram.delimiter == token};
        if (const auto slave = telegram.slave()) envelope.address = Address(*slave);
        if (!frame.is_intact() || frame.direction != Direction::request || !telegram.has_header())
            return envelope;
        // Masters keep asking every free address whether a new station is there.
        envelope.is_probe = telegram.control().asks_status();
        if (telegram.control().wants_reply() && telegram.destination() != broadcast)
            envelope.reply = envelope.is_probe ? Reply::optional : Reply::expected;
        return envelope;
    }

    bool answers(const Frame& reply, const Frame& request) const override {
        const Telegram answer(reply);
        const Telegram question(request);
        if (!answer.has_header() || !question.has_header()) return true;
        return answer.source() == question.destination() && answer.destination() == question.source();
    }

    /// The frame count bit alternates with every new request from a master to a slave.
    bool retries(const Frame& request, const Frame& previous, bool previous_failed) const override {
        const Telegram telegram(request);
        if (!telegram.has_header() || !telegram.control().count_is_valid())
            return Decoder::retries(request, previous, previous_failed);
        return request.says_the_same(previous) || stations_.at(telegram.destination()).unanswered ==
                                                      std::pair(telegram.source(), telegram.control().byte);
    }

    Observation observe(const Frame& frame, const Frame* request, Bytes& memo) override {
        const Telegram telegram(frame);
        const Telegram asked(request != nullptr ? *request : frame);
        const auto slave = asked.slave();
        if (!slave || (request == nullptr && !frame.is_intact())) return {};
        Station& station = stations_.at(*slave);
        Known known{service_of(asked)};
        const bool is_request = frame.direction == Direction::request;
        station.unanswered = is_request && telegram.has_header()
                                 ? std::optional(std::pair(telegram.source(), telegram.control().byte))
                                 : std::nullopt;
        const Observation observation =
            frame.is_intact() ? learn(station, known, telegram, asked, is_request) : Observation{};

        const ByteSpan given = station.configuration.empty()
                                   ? interpreter_.devices().configuration(Address(*slave))
                                   : station.configuration_for(asked.master());
        write_memo(memo, known, carries_cyclic_data(known.service) ? given : ByteSpan());
        return observation;
    }

    void forget_order() override {
        for (Station& station : stations_) {
            station.acyclic = {};
            station.unanswered.reset();
        }
    }

    void describe(const Frame& frame, const Context& context, Description& out) const override {
        const auto& section = interpreter_.section<ProfibusProfile>(context.binding.profile);
        const Telegram telegram(frame);
        const auto known = memo_head<Known>(context.memo);
        const ByteSpan configuration = memo_tail<Known>(context.memo);
        const bool is_request = frame.direction == Direction::request;
        out.name = telegram.delimiter == token ? "Token" : name_of(known.service);
        out.restarted = known.has_restarted != 0;
        if (known.service == Service::set_address) out.effect = Effect::write;

        describe_header(frame, telegram, section, out);
        if (!frame.is_intact() || out.problems.has(Problem::command_error)) {
            read_bytes("data", "Data", telegram.data, out, Role::detail);
        } else if (known.service == Service::acyclic) {
            describe_acyclic(telegram.data, is_request, known.acyclic, section, out);
        } else if (is_request) {
            describe_request(known.service, telegram.data, configuration, section, out);
        } else {
            describe_reply(known.service, telegram, configuration, section, out);
        }
        describe_end(frame, telegram, out);
        if (carries_cyclic_data(known.service) && configuration.empty() && !section.modules.empty() &&
            !telegram.data.bytes.empty()) {
            out.note("no configuration seen; give it with --config");
        }
    }

private:
    static Observation learn(Station& station, Known& known, const Telegram& telegram, const Telegram& asked,
                             bool is_request) {
        const ByteSpan data = telegram.data.bytes;
        const Service service = known.service;
        if (service == Service::acyclic) {
            AcyclicRequest& open = station.acyclic.at(asked.master_sap() == class_1_sap ? 0 : 1);
            if (is_request && !data.empty()) open = AcyclicRequest::of(data);
            known.acyclic = open;
            if (!is_request && !data.empty()) open = {};
            return {.may_tell_facts = !is_request && !data.empty()};
        }
        if (!is_request && service == Service::data_exchange && !telegram.control().refuses())
            station.exchanges_data = true;
        if (!is_request && service == Service::diagnosis && wants_parameters(data))
            known.has_restarted = std::exchange(station.exchanges_data, false) ? 1 : 0;
        if (!data.empty() && is_request && service == Service::check_configuration) {
            station.configuration.assign(data.begin(), data.end());
            station.configurations_sent[asked.master()] = station.configuration;
        }
        if (!is_request && service == Service::check_configuration) return {.topic = 0x100U + asked.master()};
        if (!data.empty() && !is_request && service == Service::get_configuration) {
            station.configuration.assign(data.begin(), data.end());
            station.configurations_sent.clear();
            return {.topic = static_cast<std::uint64_t>(service)};
        }
        return {.may_tell_facts = !is_request && service == Service::diagnosis};
    }

    Interpreter& interpreter_;
    std::array<Station, 128> stations_;
};

}  // namespace

std::unique_ptr<Decoder> make_decoder(Interpreter& interpreter) {
    return std::make_unique<ProfibusDecoder>(interpreter);
}

}  // namespace bustap::profibus
