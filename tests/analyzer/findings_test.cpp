// For each finding, a bus that has the fault, and a near miss that does not.

#include <functional>

#include "tests/simulator/uart.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// One poll, as it goes on a healthy bus unless a test changes it.
struct Poll {
    int round = 0;
    int device = 0;
    Bytes request;
    Bytes reply;
    Duration latency = 10ms;
};

using Fault = std::function<void(Poll&)>;

/// Three devices are polled twenty times.
Timeline polled_bus(const Fault& fault) {
    Timeline line;
    for (int round = 0; round < 20; ++round) {
        for (int device = 1; device <= 3; ++device) {
            Poll poll{round, device, hart_request(device, 1), hart_reply(device, 1, "0000 39 41C80000")};
            fault(poll);
            line.send(poll.request, 400ms);
            if (!poll.reply.empty()) line.send(poll.reply, poll.latency);
        }
    }
    return line;
}

Words alarms_of(const Fault& fault) {
    return alarms(report(polled_bus(fault)));
}

/// A fault of device 2, from one round up to another.
Fault of_device_2(int from, int until, const Fault& fault) {
    return [=](Poll& poll) {
        if (poll.device == 2 && poll.round >= from && poll.round < until) fault(poll);
    };
}

void no_answer(Poll& poll) {
    poll.reply.clear();
}

void garbled(Poll& poll) {
    poll.reply = damaged(poll.reply);
}

Fault answers(const std::string& data) {
    return [=](Poll& poll) { poll.reply = hart_reply(poll.device, 1, data); };
}

std::string first_advice(const Bytes& bytes, const Arguments& options = {}) {
    const Object finding =
        report(write_file(bytes), Arguments{"--from", "raw"} + options).list("findings").at(0);
    EXPECT_EQ(finding["code"], "unreadable_line");
    return finding["advice"].substr(0, finding["advice"].find("(2)"));
}

TEST(Findings, AHealthyBusOfAnyProtocolRaisesNothing) {
    for (const char* const protocol : {"hart", "modbus", "profibus"}) {
        const Timeline line = sim::polling(protocol, 2000, 5);
        EXPECT_THAT(alarms(report(line)), IsEmpty()) << protocol;
        EXPECT_THAT(alarms(report(write_file(line.bytes()))), IsEmpty()) << protocol;
    }
}

TEST(Findings, EachHasItsNumbersItsRecordsAndItsAdvice) {
    const Object finding = report(polled_bus(of_device_2(0, 20, no_answer))).list("findings").at(0);
    EXPECT_EQ(finding["severity"], "error");
    EXPECT_THAT(finding["text"], HasSubstr("20 requests"));
    EXPECT_THAT(finding["records"], testing::StartsWith("4 10 16"));
    EXPECT_THAT(finding["advice"], HasSubstr("address"));
}

TEST(Findings, UnreadableLineRanksTheCauseThatFitsTheBytesFirst) {
    const Timeline line = sim::polling("modbus", 200, 1);
    EXPECT_THAT(first_advice(sim::heard(line, {.bit_rate = 38'400})), HasSubstr("bit rate"));
    EXPECT_THAT(first_advice(sim::heard(line, {}, sim::Wires::swapped)), HasSubstr("A and B"));
    EXPECT_THAT(first_advice(line.bytes(), {"-p", "hart"}), HasSubstr("-p modbus"));
    EXPECT_THAT(alarms(report(write_file(sim::random_bytes(60, 1) + sim::heard(line, {})))), IsEmpty());
}

TEST(Findings, TurnaroundNoise) {
    const Fault glitch = [](Poll& poll) { poll.reply = poll.reply + Bytes{0}; };
    EXPECT_THAT(alarms_of(glitch), ElementsAre("turnaround_noise"));
    EXPECT_THAT(alarms_of(of_device_2(4, 6, glitch)), IsEmpty());
}

TEST(Findings, SilentDevice) {
    EXPECT_THAT(alarms_of(of_device_2(0, 20, no_answer)), ElementsAre("silent_device 2"));
    EXPECT_THAT(alarms_of(of_device_2(0, 2, no_answer)), IsEmpty());
}

TEST(Findings, AScanForDevicesIsNotSilence) {
    Timeline line = polled_bus([](Poll& /*poll*/) {});
    for (int attempt = 0; attempt < 15; ++attempt) line.send(hart_request(4 + attempt / 3, 0), 400ms);
    const Object result = report(line.exchange(read_pv, pv_is_25));
    EXPECT_THAT(column(result.list("findings"), "code"), ElementsAre("address_scan"));
    EXPECT_THAT(alarms(result), IsEmpty());
}

TEST(Findings, LostDeviceSaysWhen) {
    const Object result = report(polled_bus(of_device_2(10, 20, no_answer)));
    EXPECT_THAT(alarms(result), ElementsAre("lost_device 2"));
    // Thirty-one polls take 431.9 ms each, and the request after them is the first that fails.
    EXPECT_THAT(result.list("findings").at(0)["text"], HasSubstr("2026-03-02 08:00:13.78"));
    EXPECT_THAT(alarms_of(of_device_2(5, 12, no_answer)), ElementsAre("lost_device 2"));
    EXPECT_THAT(alarms_of(of_device_2(18, 20, no_answer)), IsEmpty());
}

TEST(Findings, MissedRequests) {
    const auto every = [](int rounds) {
        return of_device_2(0, 20, [=](Poll& poll) {
            if (poll.round % rounds == 1) no_answer(poll);
        });
    };
    EXPECT_THAT(alarms_of(every(3)), ElementsAre("missed_requests 2"));
    EXPECT_THAT(alarms_of(every(10)), IsEmpty());
}

TEST(Findings, SlowDeviceAgainstHartsLimitOf256Milliseconds) {
    EXPECT_THAT(alarms_of(of_device_2(5, 10, [](Poll& poll) { poll.latency = 280ms; })),
                ElementsAre("slow_device 2"));
    EXPECT_THAT(alarms_of(of_device_2(5, 10, [](Poll& poll) { poll.latency = 265ms; })), IsEmpty())
        << "the log may have stamped the end of the reply, which takes 15 ms";
}

TEST(Findings, SlowDeviceThatAnswersAfterTheMasterGaveUp) {
    const auto bus = [](bool master_waits) {
        Timeline line;
        for (int round = 0; round < 10; ++round) {
            line.send(read_registers);
            if (master_waits) line.send(registers_hold_25, 110ms);
            line.send(sim::modbus("02 04 0000 0001"), 100ms);
            if (!master_waits) line.send(registers_hold_25, 5ms);
            line.send(sim::modbus("02 04 02 0007"), 10ms);
        }
        return line;
    };
    EXPECT_THAT(alarms(report(bus(false))), ElementsAre("slow_device 1"));
    EXPECT_THAT(alarms(report(bus(true))), IsEmpty());
}

TEST(Findings, NoisyDeviceAgainstNoisyBus) {
    EXPECT_THAT(alarms_of(of_device_2(4, 10, garbled)), ElementsAre("noisy_device 2"));
    EXPECT_THAT(alarms_of([](Poll& poll) {
                    if (poll.round % 8 == 2 * poll.device) garbled(poll);
                }),
                ElementsAre("noisy_bus"));
    EXPECT_THAT(alarms_of(of_device_2(4, 6, garbled)), IsEmpty());
}

TEST(Findings, DuplicateAddressByTwoRepliesOrTwoIdentities) {
    const Fault twice = [](Poll& poll) { poll.reply = poll.reply + hart_reply(2, 1, "0000 39 42000000"); };
    EXPECT_THAT(alarms_of(of_device_2(0, 20, twice)), ElementsAre("duplicate_address 2"));
    EXPECT_THAT(alarms_of(of_device_2(3, 4, twice)), IsEmpty());
    const auto changes_every = [](int rounds) {
        return of_device_2(0, 20, [=](Poll& poll) {
            poll.request = hart_request(2, 0);
            poll.reply = hart_reply(
                2, 0, fmt::format("0000 fe78ee02 05010101 00 00000{}", 1 + poll.round / rounds % 2));
        });
    };
    EXPECT_THAT(alarms_of(changes_every(2)), ElementsAre("duplicate_address 2"));
    EXPECT_THAT(alarms_of(changes_every(10)), IsEmpty()) << "that is a device that was replaced";
}

TEST(Findings, TwoMastersWhereTheProtocolAllowsOne) {
    Timeline modbus;
    Timeline hart;
    for (int round = 0; round < 10; ++round) {
        modbus.exchange(read_registers, registers_hold_25, 40ms);
        modbus.send(read_registers)
            .send(sim::modbus("02 04 0000 0001"), 5ms)
            .send(registers_hold_25, 25ms)
            .send(sim::modbus("02 04 02 0007"), 5ms);
        hart.exchange(read_pv, pv_is_25)
            .exchange(sim::hart(2, {0}, 1, {}), sim::hart(6, {0}, 1, hex("0000 39 41C80000")));
    }
    EXPECT_THAT(alarms(report(modbus)), ElementsAre("two_masters"));
    EXPECT_THAT(alarms(report(hart)), IsEmpty()) << "HART has a primary and a secondary master";
}

TEST(Findings, RepliesOnlyIsNoDuplicateAddress) {
    EXPECT_THAT(alarms(report(write_file(pv_is_25 + pv_is_25 + pv_is_25 + pv_is_25))),
                ElementsAre("replies_only"));
    EXPECT_THAT(alarms(report(write_file(pv_is_25 + read_pv + pv_is_25 + read_pv + pv_is_25))), IsEmpty());
}

TEST(Findings, UnderAFilterStillRestOnAllTraffic) {
    const Timeline line = polled_bus(of_device_2(5, 12, no_answer));
    const Object result = report(line, {"-Y", "no_response"});
    EXPECT_EQ(result["filter"] + " " + result["totals.requests"], "no_response 7");
    EXPECT_THAT(alarms(result), ElementsAre("lost_device 2"));
    EXPECT_THAT(alarms(report(line, {"-Y", "address == 1"})), IsEmpty());
}

TEST(Findings, ADeviceThatIsNeverUnderstoodIsNotOk) {
    const auto state = [](const Fault& fault) {
        return report(polled_bus(of_device_2(0, 20, fault))).list("devices").at(1)["state"];
    };
    EXPECT_EQ(state(garbled), "garbled");
    EXPECT_EQ(state(answers("4000")), "refusing");
    EXPECT_THAT(bustap({write_file(""), "-T", "report"}).out, HasSubstr("no frame to judge"));
}

TEST(Findings, Echo) {
    const Fault doubled = [](Poll& poll) { poll.request = poll.request + poll.request; };
    EXPECT_THAT(alarms_of(doubled), ElementsAre("echo"));
    EXPECT_THAT(alarms_of(of_device_2(4, 7, doubled)), IsEmpty());
}

TEST(Findings, DeviceFault) {
    EXPECT_THAT(alarms_of(of_device_2(4, 5, answers("0080 39 41C80000"))), ElementsAre("device_fault 2"));
    EXPECT_THAT(alarms_of(of_device_2(4, 20, answers("0040 39 41C80000"))), IsEmpty())
        << "only its configuration has changed";
}

TEST(Findings, RefusedCommands) {
    EXPECT_THAT(alarms_of(of_device_2(4, 8, answers("1000"))), ElementsAre("refused_commands 2"));
    EXPECT_THAT(alarms_of(of_device_2(4, 8, answers("0800 39 41C80000"))), IsEmpty())
        << "code 8 is a warning";
    EXPECT_THAT(alarms_of(of_device_2(4, 8, answers("2200"))), IsEmpty()) << "a delayed response is running";
}

TEST(Findings, DeviceRestarted) {
    EXPECT_THAT(alarms_of(of_device_2(9, 10, answers("0020 39 41C80000"))),
                ElementsAre("device_restarted 2"));
    EXPECT_THAT(alarms_of(of_device_2(0, 1, answers("0020 39 41C80000"))), IsEmpty())
        << "it had only just been switched on";
    const Timeline ordered = Timeline()
                                 .exchange(hart_request(0, 42), hart_reply(0, 42, "0000"))
                                 .exchange(read_pv, hart_reply(0, 1, "0020 39 41C80000"));
    EXPECT_THAT(alarms(report(ordered)), IsEmpty());
}

TEST(Findings, WritesListsThoseThatWereTaken) {
    const Bytes write = hart_request(0, 0x92, "01 42480000");
    const Arguments mfc{"--device", "buerkert-mfc"};
    const Object taken = report(Timeline().exchange(write, hart_reply(0, 0x92, "0000 01 42480000")), mfc)
                             .list("findings")
                             .at(0);
    EXPECT_EQ(taken["code"] + " " + taken["severity"], "writes info");
    EXPECT_THAT(taken["text"], HasSubstr("50.0 %"));
    EXPECT_THAT(
        column(report(Timeline().exchange(write, hart_reply(0, 0x92, "0700")), mfc).list("findings"), "code"),
        ElementsAre("refused_commands"));
}

TEST(Findings, DevicesThatTakeTurnsAtAnAddressAreNoTwins) {
    const auto identity = [](int serial) {
        return fmt::format("0000 fe78ee02 05010101 00 0000{:02x}", serial);
    };
    const Bytes broadcast = hex("8000000000");
    Timeline commissioning;
    Timeline asked_by_tag;
    for (int device = 1; device <= 4; ++device) {
        const std::string new_address = fmt::format("{:02x}", device);
        commissioning.exchange(hart_request(0, 0), hart_reply(0, 0, identity(device)))
            .exchange(hart_request(0, 6, new_address), hart_reply(0, 6, "0000" + new_address));
        asked_by_tag.exchange(sim::hart(2, broadcast, 11, hex("0420c41461" + new_address)),
                              sim::hart(6, broadcast, 11, hex(identity(device))));
    }
    EXPECT_THAT(alarms(report(commissioning)), IsEmpty());
    EXPECT_THAT(alarms(report(asked_by_tag)), IsEmpty());
}

TEST(Findings, AnEchoIsFoundAmongWritesThatAreAnsweredByACopy) {
    const Bytes write = sim::modbus("01 06 0001 0007");
    Timeline line;
    for (int round = 0; round < 20; ++round) {
        line.send(read_registers).send(read_registers, 1ms).send(registers_hold_25, 20ms);
        line.send(write).send(write, 1ms).send(write, 20ms);
    }
    EXPECT_THAT(alarms(report(line)), ElementsAre("echo"));
}

TEST(Findings, AWriteThatIsOnlyAssumedSaysSo) {
    const Timeline line =
        Timeline().exchange(hart_request(0, 0x92, "01 42480000"), hart_reply(0, 0x92, "0000 01 42480000"));
    EXPECT_THAT(report(line).list("findings").at(0)["text"], HasSubstr("(assumed)"));
}

TEST(Findings, NothingIsCalledWrongOnlyWhereThereIsNoProblem) {
    const auto text = [](const Fault& fault) {
        return bustap({write_file(polled_bus(fault).log()), "-T", "report"}).out;
    };
    EXPECT_THAT(text(of_device_2(0, 0, no_answer)), HasSubstr("Nothing wrong"));
    EXPECT_THAT(text(of_device_2(5, 6, no_answer)),
                AllOf(Not(HasSubstr("Nothing wrong")), HasSubstr("from 1 problem")));
}

}  // namespace
}  // namespace bustap::test
