#include "analyzer/intake/serial_detector.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace bustap {
namespace {

constexpr int clear_evidence = 60;
constexpr int sure_evidence = 20;
constexpr int least_evidence = 14;

// Lucky frames add up in a long stretch of noise, so evidence fades by one bit for this many bytes of it.
constexpr std::uint64_t noise_per_bit = 32;

}  // namespace

class FramingTrial::Candidate final : public SegmentSink {
public:
    Candidate(const Framing& entered, const Channel& channel)
        : framing(entered), framer(&entered, channel, *this) {}

    void add(const Segment& segment) override {
        const std::uint64_t size = segment.frame.bytes.size();
        judged_ += size;
        if (segment.kind == Kind::noise) {
            const auto fading = static_cast<int>((noise_ + size) / noise_per_bit - noise_ / noise_per_bit);
            intact_.bits = std::max(0, intact_.bits - fading);
            all_.bits = std::max(0, all_.bits - fading);
            noise_ += size;
            return;
        }
        // A frame that was found after much noise is more likely to be chance.
        const int bits =
            std::max(0, segment.evidence - static_cast<int>(std::bit_width(std::exchange(noise_, 0))));
        all_.add(bits, size);
        if (segment.frame.is_intact()) intact_.add(bits, size);
    }

    /// Zero if it falls short of the proof.
    int score(Proof proof, std::uint64_t bytes) const {
        // With no checksum, garbage passes here and there.
        if (framing.is_only_logged && 5 * intact_.bytes < 4 * judged_) return 0;
        if (proof >= Proof::throughout) {
            const bool is_clear = intact_.bits >= clear_evidence && 2 * intact_.bytes >= bytes;
            const bool is_pure = proof == Proof::throughout && intact_.bits >= sure_evidence &&
                                 10 * intact_.bytes >= 9 * bytes;
            return is_clear || is_pure ? intact_.bits : 0;
        }
        if (intact_.bits >= clear_evidence) return intact_.bits;
        const Tally& tally = proof == Proof::anything ? all_ : intact_;
        const bool enough =
            tally.bits >= least_evidence && 8 * tally.bytes >= std::min<std::uint64_t>(bytes, 256);
        return proof != Proof::clear && enough ? tally.bits : 0;
    }

    const Framing& framing;
    LineFramer framer;

private:
    struct Tally {
        int bits = 0;
        std::uint64_t bytes = 0;

        void add(int more_bits, std::uint64_t more_bytes) {
            bits = std::min(bits + more_bits, 1'000'000);
            bytes += more_bytes;
        }
    };

    Tally intact_;
    Tally all_;
    std::uint64_t noise_ = 0;
    std::uint64_t judged_ = 0;  ///< bytes
};

FramingTrial::FramingTrial(const Channel& channel, const Protocol* only) {
    for (const Protocol* const protocol : protocols()) {
        if (only != nullptr && only != protocol) continue;
        for (const Framing* const framing : protocol->framings) {
            const bool may_be_logged =
                channel.is_logged || (only != nullptr && !channel.live && !channel.relayed);
            if (may_be_logged || !framing->is_only_logged)
                candidates_.push_back(std::make_unique<Candidate>(*framing, channel));
        }
    }
}

FramingTrial::~FramingTrial() = default;

void FramingTrial::add(const Chunk& chunk) {
    bytes_ += chunk.bytes.size();
    for (const auto& candidate : candidates_) candidate->framer.add(chunk);
}

void FramingTrial::flush() {
    for (const auto& candidate : candidates_) candidate->framer.flush();
}

const Framing* FramingTrial::winner(Proof proof) const {
    // Intact frames of one framing count for more than damaged ones of another.
    if (const Framing* const sound = proof == Proof::anything ? winner(Proof::enough) : nullptr) return sound;
    const auto score = [&](const auto& candidate) { return candidate->score(proof, bytes_); };
    const auto best = std::ranges::max_element(candidates_, {}, score);
    return best != candidates_.end() && score(*best) > 0 ? &(*best)->framing : nullptr;
}

const Framing* SerialDetector::add(const Chunk& chunk) {
    if (!trial_) trial_ = std::make_unique<FramingTrial>(channel_, channel_.protocol);
    while (held_bytes_ - (held_.empty() ? 0 : held_.front().bytes.size()) > most_held) release_oldest(noise_);
    held_.push_back({chunk, {chunk.bytes.begin(), chunk.bytes.end()}});
    held_bytes_ += chunk.bytes.size();
    // In small steps, so that a short stretch of frames counts before the noise behind it lets it fade.
    for (std::size_t at = 0; at < chunk.bytes.size(); at += Segmenter::longest_noise) {
        Chunk part = chunk;
        part.bytes = slice(chunk.bytes, at, Segmenter::longest_noise);
        trial_->add(part);
        if (const Framing* const winner = trial_->winner(FramingTrial::Proof::clear)) return winner;
        if (channel_.protocol != nullptr && trial_->bytes() >= most_held)
            return channel_.protocol->usual_framing();
    }
    return nullptr;
}

const Framing* SerialDetector::conclude(FramingTrial::Proof proof) {
    if (!trial_) return nullptr;
    trial_->flush();
    if (channel_.protocol == nullptr) return trial_->winner(proof);
    const Framing* const winner = trial_->winner(FramingTrial::Proof::anything);
    return winner == nullptr && proof == FramingTrial::Proof::anything ? channel_.protocol->usual_framing()
                                                                       : winner;
}

void SerialDetector::hand_over(LineFramer& framer) {
    noise_.flush();
    while (!held_.empty()) release_oldest(framer);
    trial_.reset();
}

void SerialDetector::give_up() {
    while (!held_.empty()) release_oldest(noise_);
    noise_.flush();
    trial_.reset();
}

void SerialDetector::release_oldest(LineFramer& to) {
    Held& oldest = held_.front();
    oldest.chunk.bytes = oldest.bytes;
    to.add(oldest.chunk);
    held_bytes_ -= oldest.bytes.size();
    held_.pop_front();
}

}  // namespace bustap
