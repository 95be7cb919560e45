#include "capture/files/replay.hpp"

#include <algorithm>
#include <thread>
#include <utility>

namespace bustap {
namespace {

using Steady = std::chrono::steady_clock;

class Replay final : public Source {
public:
    Replay(std::unique_ptr<Source> file, double speed) : file_(std::move(file)), speed_(speed) {}

    const SourceInfo& info() const override { return file_->info(); }
    std::optional<double> progress() const override { return file_->progress(); }

    Input next(Duration patience) override {
        if (!held_) hold(fetch(patience));
        const std::chrono::duration<double> early = position_ / speed_ - (Steady::now() - started_);
        if (early > patience) {
            std::this_thread::sleep_for(patience);
            return Quiet{silent_until(std::chrono::duration_cast<Duration>((early - patience) * speed_))};
        }
        std::this_thread::sleep_for(early);
        return *std::exchange(held_, std::nullopt);
    }

private:
    /// So that the last frame before a pause is not held back until the pause is over.
    std::optional<Timestamp> silent_until(Duration still_to_wait) const {
        const auto* const next = held_ ? std::get_if<Chunk>(&*held_) : nullptr;
        if (next == nullptr || info().clock == Clock::none) return std::nullopt;
        return std::min(next->start, next->end - still_to_wait);
    }

    /// Bytes without times come a few at once, as they would from a line.
    Input fetch(Duration patience) {
        if (untimed_rest_.bytes.empty()) {
            Input input = file_->next(patience);
            const auto* chunk = std::get_if<Chunk>(&input);
            if (chunk == nullptr || info().clock != Clock::none) return input;
            untimed_rest_ = *chunk;
        }
        Chunk piece = untimed_rest_;
        piece.bytes = slice(piece.bytes, 0, 8);
        untimed_rest_.bytes = untimed_rest_.bytes.subspan(piece.bytes.size());
        return piece;
    }

    void hold(Input input) {
        const auto* const chunk = std::get_if<Chunk>(&input);
        if (chunk != nullptr && !chunk->bytes.empty()) advance(chunk->end, chunk->bytes.size());
        if (const auto* frame = std::get_if<CanFrame>(&input)) advance(frame->time, frame->data.size());
        if (const auto* part = std::get_if<StreamPart>(&input))
            advance(part->chunk.end, part->chunk.bytes.size());
        if (const auto* packet = std::get_if<Packet>(&input)) advance(packet->time, packet->bytes.size());
        held_ = std::move(input);
    }

    void advance(Timestamp time, std::size_t size) {
        if (!latest_) {
            started_ = Steady::now();
        } else if (time == Timestamp{} && *latest_ == time) {
            position_ += times(info().line.value_or(LineSettings{}).character_time(), size);
        } else if (*latest_ != Timestamp{} || info().clock != Clock::calendar) {
            position_ += std::max(Duration{}, time - *latest_);
        }
        latest_ = std::max(time, latest_.value_or(time));
    }

    std::unique_ptr<Source> file_;
    double speed_;
    std::optional<Input> held_;
    Chunk untimed_rest_;
    Steady::time_point started_ = Steady::now();
    std::optional<Timestamp> latest_;
    Duration position_{};  ///< of the held input, from the start of the recording
};

}  // namespace

std::unique_ptr<Source> replay(std::unique_ptr<Source> file, double speed) {
    return std::make_unique<Replay>(std::move(file), speed);
}

}  // namespace bustap
