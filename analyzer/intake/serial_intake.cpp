#include "analyzer/intake/serial_intake.hpp"

namespace bustap {
namespace {

// On a live line, bytes that fit no protocol are shown as noise after this long.
constexpr Duration longest_hold = std::chrono::seconds(2);

}  // namespace

void SerialIntake::add(const Chunk& chunk) {
    bytes_ += chunk.bytes.size();
    last_byte_ = chunk.end;
    if (!framer_) settle_on(channel_.framing);
    if (framer_) {
        framer_->add(chunk);
        return;
    }
    settle_on(detector_.add(chunk));
    if (!framer_ && channel_.live && chunk.end - detector_.oldest().value_or(chunk.end) > 2 * longest_hold) {
        flush(FramingTrial::Proof::enough);
    }
}

bool SerialIntake::idle_until(Timestamp time) {
    const auto oldest = detector_.oldest();
    if (oldest && time - last_byte_ >= silence_that_ends_a_frame(channel_)) {
        settle_on(detector_.conclude(FramingTrial::Proof::enough));
        if (!framer_ && time - *oldest > longest_hold) detector_.give_up();
    }
    if (!framer_) return !detector_.oldest();
    framer_->idle_until(time);
    return framer_->is_empty();
}

void SerialIntake::flush(FramingTrial::Proof proof) {
    if (!framer_) settle_on(detector_.conclude(proof));
    if (framer_) {
        framer_->flush();
    } else {
        detector_.give_up();
    }
}

void SerialIntake::settle_on(const Framing* framing) {
    if (framing == nullptr) return;
    if (channel_.framing == nullptr) adopt_(*framing);
    detector_.hand_over(framer_.emplace(channel_.framing, channel_, sink_));
}

}  // namespace bustap
