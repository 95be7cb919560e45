// For each cause of damage, a bus that has the fault, and a near miss that looks like it.

#include <functional>

#include "tests/simulator/uart.hpp"
#include "tests/support/testing.hpp"

namespace bustap::test {
namespace {

/// One Modbus poll, as it goes on a healthy bus unless a test changes it.
struct Turn {
    int round = 0;
    int device = 0;
    Bytes request;
    Bytes reply;
    Duration latency{};
};

using Upset = std::function<void(Turn&)>;

Bytes read_of(int device, int count = 4) {
    return sim::modbus(fmt::format("{:02x} 03 0000 {:04x}", device, count));
}

Bytes registers_of(int device, int round, int count = 4) {
    Bytes body{static_cast<std::uint8_t>(device), 3, static_cast<std::uint8_t>(2 * count)};
    for (int i = 0; i < count; ++i) append_big_endian(body, static_cast<std::uint16_t>(100 * i + round), 2);
    return sim::modbus(body);
}

/// Three devices, of which the second is the quickest.
Timeline modbus_bus(const Upset& upset, int rounds = 30) {
    Timeline line;
    for (int round = 0; round < rounds; ++round) {
        for (int device = 1; device <= 3; ++device) {
            Turn turn{round, device, read_of(device), registers_of(device, round), device == 2 ? 5ms : 30ms};
            upset(turn);
            line.send(turn.request, 100ms);
            if (!turn.reply.empty()) line.send(turn.reply, turn.latency);
        }
    }
    return line;
}

Words causes_of(const Upset& upset) {
    return alarms(report(modbus_bus(upset)));
}

Upset at_device_2(const Upset& upset) {
    return [=](Turn& turn) {
        if (turn.device == 2) upset(turn);
    };
}

void hit_in_the_data(Turn& turn) {
    turn.reply = damaged(turn.reply, 3 + static_cast<std::size_t>(turn.round) % 6);
}

void hit_every_other_reply(Turn& turn) {
    if (turn.round % 2 == 0) hit_in_the_data(turn);
}

Object first_finding(const Timeline& line) {
    return report(line).list("findings").at(0);
}

TEST(Causes, ADriverThatLetsGoTooEarlySpoilsOnlyTheLastByte) {
    EXPECT_THAT(causes_of(at_device_2([](Turn& turn) { turn.reply.back() |= 0xF0U; })),
                ElementsAre("driver_timing 2"));
    EXPECT_THAT(causes_of(at_device_2([](Turn& turn) { turn.reply.pop_back(); })),
                ElementsAre("driver_timing 2"));
    EXPECT_THAT(causes_of([](Turn& turn) {
                    turn = {.request = Bytes(turn.request.begin(), turn.request.end() - 1) + Bytes{0xFF}};
                }),
                ElementsAre("driver_timing"));
    EXPECT_THAT(causes_of(at_device_2(hit_every_other_reply)), ElementsAre("noisy_device 2"));
}

TEST(Causes, ADriverThatLetsGoTooLateTakesTheStartOfTheQuickestReplies) {
    const auto loses_start = [](Turn& turn) { turn.reply.erase(turn.reply.begin(), turn.reply.begin() + 2); };
    EXPECT_THAT(causes_of(at_device_2(loses_start)), ElementsAre("driver_timing 2"));
    EXPECT_THAT(causes_of(at_device_2([&](Turn& turn) {
                    if (turn.round == 7) loses_start(turn);
                })),
                IsEmpty());
    const auto hart = [](std::ptrdiff_t lost) {
        Timeline line;
        for (int round = 0; round < 10; ++round)
            line.exchange(read_pv, Bytes(pv_is_25.begin() + lost, pv_is_25.end()));
        return alarms(report(line));
    };
    EXPECT_THAT(hart(1), ElementsAre("driver_timing 0"));
    EXPECT_THAT(hart(2), IsEmpty()) << "that is a log which leaves the preambles of replies out";
}

TEST(Causes, ASwappedCrcNeedsNoRepetitionAndIsNoNoise) {
    const Object finding = report(write_file("TX 01 03 00 00 00 02 C4 0B\nRX 01 03 04 41 C8 00 00 F1 6F\n"))
                               .list("findings")
                               .at(0);
    EXPECT_EQ(finding["code"] + " " + finding["address"], "wrong_checksum 1");
    EXPECT_THAT(finding["text"], HasSubstr("swapped"));
    EXPECT_THAT(alarms(report(write_file("TX 01 03 00 00 00 02 C4 0B\nRX 01 03 04 41 C9 00 00 6F F1\n"))),
                ElementsAre("noisy_device 1"));
}

TEST(Causes, AnEchoNeedsNoReplyBehindIt) {
    const std::string asked = "TX 01 03 00 00 00 02 C4 0B\n";
    const std::string echoed = write_file(asked + "RX 01 03 00 00 00 02 C4 0B\n");
    const std::string saved = fresh_path("echo.pcapng");
    EXPECT_THAT(outline(decode_file(echoed, {"-w", saved})), ElementsAre("request", "request echo"));
    EXPECT_THAT(alarms(report(saved)), ElementsAre("echo"));
    EXPECT_THAT(alarms(report(write_file(asked + "RX 01 03 00 00 00 02 C4\n"))), ElementsAre("echo"));
    EXPECT_THAT(outline(decode_text(asked + asked)),
                ElementsAre("request", "event no_response", "request retry"));
}

TEST(Causes, JunkThatDiffersIsTwoDevicesAndJunkThatRepeatsIsOnesParity) {
    EXPECT_THAT(causes_of(at_device_2([](Turn& turn) {
                    turn.reply = Bytes{2} + sim::random_bytes(12, static_cast<std::uint32_t>(turn.round + 1));
                })),
                ElementsAre("duplicate_address 2"));
    EXPECT_THAT(causes_of(at_device_2([](Turn& turn) {
                    turn.reply = sim::heard(Timeline().send(turn.reply), {.parity = Parity::even});
                })),
                ElementsAre("device_settings 2"));
    EXPECT_THAT(causes_of(at_device_2([](Turn& turn) { turn.reply.clear(); })),
                ElementsAre("silent_device 2"));
}

TEST(Causes, ATimeOutThatIsTooShortBlamesTheSlowDeviceAndNotItsNeighbour) {
    const auto neighbour_is_hit = [](bool after_silence) {
        return [=](Turn& turn) {
            if (turn.device == 1 && after_silence && turn.round % 2 == 0) turn.reply.clear();
            if (turn.device == 2) hit_every_other_reply(turn);
        };
    };
    EXPECT_THAT(causes_of(neighbour_is_hit(true)), ElementsAre("slow_device 1"));
    EXPECT_THAT(causes_of(neighbour_is_hit(false)), ElementsAre("noisy_device 2"));
}

TEST(Causes, ASecondMasterKeepsItsOwnPeriodAndTheDamageFallsOnIt) {
    const auto bus = [](bool collides_on_its_beat) {
        Timeline line;
        Duration due = 700ms;
        for (int turn = 0, beats = 0; turn < 240; ++turn) {
            const int device = 1 + turn % 3;
            const Duration left = due - line.end();
            const bool is_due = left < 130ms;
            const bool collides = collides_on_its_beat ? is_due && beats % 4 == 3
                                                       : beats % 4 == 3 && left > 300ms && left < 440ms;
            if (is_due && !collides)
                line.send(read_of(1, 2), std::max<Duration>(left, 5ms)).send(registers_of(1, turn, 2), 10ms);
            line.send(read_of(device), 70ms)
                .send(collides ? damaged(registers_of(device, turn), 5) : registers_of(device, turn), 30ms);
            if (is_due) {
                due += 700ms;
                ++beats;
            }
        }
        return alarms(report(line));
    };
    EXPECT_THAT(bus(true), ElementsAre("two_masters"));
    EXPECT_THAT(bus(false), Not(Contains("two_masters")));
}

TEST(Causes, TheTapsOwnParityIsNeverNoise) {
    const Object finding =
        report(write_file(sim::heard(sim::polling("hart", 200, 1), {.parity = Parity::odd})),
               {"--from", "raw", "-b", "9600,8O1"})
            .list("findings")
            .at(0);
    EXPECT_EQ(finding["code"], "unreadable_line");
    EXPECT_THAT(finding["advice"], HasSubstr("(1) the parity"));
}

TEST(Causes, OneCommandFailsWhileTheDevicesOthersPass) {
    const auto long_reads = [](std::size_t kept) {
        return at_device_2([=](Turn& turn) {
            if (turn.round % 2 == 0) return;
            turn.request = read_of(2, 20);
            turn.reply = registers_of(2, turn.round, 20);
            turn.reply.resize(kept);
        });
    };
    EXPECT_THAT(causes_of(long_reads(0)), ElementsAre("failing_command 2"));
    EXPECT_THAT(first_finding(modbus_bus(long_reads(32)))["text"],
                HasSubstr("each reply stops after 32 bytes"));
    EXPECT_THAT(causes_of(at_device_2([](Turn& turn) {
                    if (turn.round % 3 == 1) turn.reply.clear();
                })),
                ElementsAre("missed_requests 2"));
}

TEST(Causes, InterferenceComesOnABeatOrAtRandom) {
    EXPECT_THAT(causes_of([](Turn& turn) {
                    if (turn.round % 6 == 2) hit_in_the_data(turn);
                }),
                ElementsAre("periodic_noise"));
    EXPECT_THAT(causes_of([](Turn& turn) {
                    if (turn.round == 2 || turn.round == 5 || turn.round == 16 || turn.round == 23)
                        hit_in_the_data(turn);
                }),
                ElementsAre("noisy_bus"));
}

TEST(Causes, InterferenceLastsFromOneWriteUntilAnother) {
    const auto drive = [](int first_noisy_round) {
        return [=](Turn& turn) {
            if (turn.device == 3 && (turn.round == 9 || turn.round == 15)) {
                turn.request = turn.reply =
                    sim::modbus(turn.round == 9 ? "03 06 0064 0001" : "03 06 0064 0000");
            } else if (turn.round >= first_noisy_round && turn.round < first_noisy_round + 6) {
                hit_in_the_data(turn);
            }
        };
    };
    EXPECT_THAT(causes_of(drive(10)), ElementsAre("noise_after_write 3"));
    EXPECT_THAT(causes_of(drive(20)), ElementsAre("noisy_bus"));
}

TEST(Causes, MissesInRunsAreDropOuts) {
    const auto misses = [](int period, int run) {
        return at_device_2([=](Turn& turn) {
            if ((turn.round + period - 2) % period < run) turn.reply.clear();
        });
    };
    EXPECT_THAT(causes_of(misses(10, 2)), ElementsAre("lost_device 2"));
    EXPECT_THAT(causes_of(misses(5, 1)), ElementsAre("missed_requests 2"));
}

TEST(Causes, TheRetryOfAWriteToADeadSlaveIsNoReply) {
    const auto copied_after = [](Duration delay) {
        return at_device_2([=](Turn& turn) {
            turn = {.request = sim::modbus("02 06 0064 0023"),
                    .reply = sim::modbus("02 06 0064 0023"),
                    .latency = delay};
        });
    };
    EXPECT_THAT(causes_of(copied_after(200ms)), ElementsAre("silent_device 2"));
    EXPECT_THAT(causes_of(copied_after(40ms)), IsEmpty());
}

TEST(Causes, AScanOfSeveralPassesIsAScan) {
    const auto bus = [](int passes) {
        Timeline line;
        for (int round = 0; round < 20; ++round) {
            for (int device = 2; device <= 8 && round < passes; ++device)
                line.send(read_of(device, 1), 200ms);
            line.exchange(read_of(1), registers_of(1, round));
        }
        return column(report(line).list("findings"), "code");
    };
    EXPECT_THAT(bus(3), ElementsAre("address_scan"));
    EXPECT_THAT(bus(20), Each("silent_device")) << "these are asked to the end, so they should be there";
}

TEST(Causes, AValueThatMovedAndHasStoppedIsMentioned) {
    const auto codes = [](int last_moving_round) {
        return column(report(modbus_bus(at_device_2([=](Turn& turn) {
                          turn.reply = registers_of(2, std::min(turn.round, last_moving_round));
                      }))).list("findings"),
                      "code");
    };
    EXPECT_THAT(codes(10), ElementsAre("frozen_value"));
    EXPECT_THAT(codes(0), IsEmpty());
}

TEST(Causes, ARefusalNamesItsRegisterAndSpotsAManualsNumber) {
    const auto text = [](const std::string& start) {
        return first_finding(
            Timeline().exchange(sim::modbus("01 03" + start + "0001"), sim::modbus("01 83 02")))["text"];
    };
    EXPECT_THAT(text("9C41"), HasSubstr("address 40001 (if the manual numbers from 40001, send address 0)"));
    EXPECT_THAT(text("0064"), HasSubstr("address 100: illegal data address"));
}

TEST(Causes, AFaultIsGivenInTheDevicesOwnWords) {
    const Timeline line =
        Timeline()
            .exchange(read_pv, hart_reply(0, 1, "0080 39 41C80000"))
            .exchange(hart_request(0, 0x93), hart_reply(0, 0x93, "0080 0010 0500 0000 0000"));
    EXPECT_THAT(report(line, {"--device", "buerkert-mfc"}).list("findings").at(0)["text"],
                AllOf(HasSubstr("sensor fault"), Not(HasSubstr("malfunction"))));
}

TEST(Causes, AGatewayThatGetsNoAnswerDrawsNoAdviceOnWiring) {
    const Object finding = first_finding(Timeline().exchange(read_pv, hart_reply(0, 1, "8400")));
    EXPECT_EQ(finding["code"], "silent_device");
    EXPECT_THAT(finding["advice"], AllOf(HasSubstr("gateway"), Not(HasSubstr("wiring"))));
}

TEST(Causes, ACanControllersStateIsReadFromErrorFramesAndStatusLines) {
    const std::vector<std::pair<std::string, std::string>> logs{
        {"(1.000000) can0 20000004#0020000000000000\n", "error-passive"},
        {"(1.000000) can0 20000040#0000000000000000\n", "off the bus"},
        {";$FILEVERSION=1.1\n 2) 17540.3 Warng FFFFFFFF 4 00 00 00 04 BUSLIGHT\n", "warning level"},
        {"base hex  timestamps absolute\n 2.501 CAN 1 Status:chip status error passive\n", "error-passive"},
    };
    for (const auto& [log, state] : logs) {
        const Object result = report(write_file(log));
        EXPECT_THAT(alarms(result), ElementsAre("controller_state")) << log;
        EXPECT_THAT(result.json(), HasSubstr(state));
    }
    EXPECT_THAT(alarms(report(write_file("(1.000000) can0 20000004#0040000000000000\n"))), IsEmpty())
        << "it is active again";
}

TEST(Causes, NothingWrongIsNotSaidOfJunkOrOfARequestAlone) {
    EXPECT_THAT(bustap({write_file(read_pv + pv_is_25 + hex("12 34 56 78 9A")), "-T", "report"}).out,
                AllOf(HasSubstr("5 bytes"), Not(HasSubstr("Nothing wrong"))));
    EXPECT_THAT(bustap({write_file(read_pv), "-T", "report"}).out, HasSubstr("no reply to judge by"));
}

TEST(LateReply, ThatFitsBothRequestsIsMarkedAndOneThatFitsTheEarlierIsPairedWithIt) {
    const auto reply_after = [](const std::string& second) {
        return decode(Timeline()
                          .send(read_registers)
                          .send(sim::modbus(second), 300ms)
                          .send(registers_hold_25, 5ms))
            .back();
    };
    EXPECT_EQ(reply_after("01 03 0010 0002")["problems"], "ambiguous_response");
    EXPECT_EQ(reply_after("01 03 0010 0003")["request"], "1");
}

TEST(StrayPreamble, LongBeforeAReplyDoesNotStartIt) {
    const Records records = decode(Timeline().send(read_pv).send(Bytes{0xFF}, 5ms).send(pv_is_25, 180ms));
    EXPECT_THAT(outline(records), ElementsAre("request", "noise", "response"));
    EXPECT_NEAR(records.back().number("latency_ms"), 186, 1);
}

TEST(HartDevice, WithTwoAddressesIsOneDevice) {
    const Bytes own = hex("B8EE00002A");
    const Timeline line =
        Timeline()
            .exchange(hart_request(0, 0), hart_reply(0, 0, "0000 fe78ee02 05010101 00 00002a"))
            .exchange(sim::hart(2, own, 1, {}), sim::hart(6, own, 1, hex("0000 39 41C80000")));
    EXPECT_THAT(column(report(line).list("devices"), "replies"), ElementsAre("2"));
}

}  // namespace
}  // namespace bustap::test
