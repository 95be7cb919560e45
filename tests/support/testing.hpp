#pragma once

// What nearly every test needs.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/text.hpp"
#include "tests/simulator/traffic.hpp"
#include "tests/support/records.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/waiting.hpp"

namespace bustap::test {

using namespace std::chrono_literals;

using sim::damaged;
using sim::hart_reply;
using sim::hart_request;
using sim::hex;
using sim::Timeline;
using sim::operator+;

using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// The exchange that Bürkert's manuals print: read the primary variable, which is 25 %.
inline const Bytes read_pv = hex("FF FF 02 80 01 00 83");
inline const Bytes pv_is_25 = hex("FF FF 06 80 01 07 00 00 39 41 C8 00 00 30");

/// The same question and answer in Modbus, as libmodbus sends them.
inline const Bytes read_registers = hex("01 03 00 00 00 02 C4 0B");
inline const Bytes registers_hold_25 = hex("01 03 04 41 C8 00 00 6F F1");

}  // namespace bustap::test
