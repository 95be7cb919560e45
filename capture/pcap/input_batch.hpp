#pragma once

#include <memory>
#include <vector>

#include "capture/source.hpp"

namespace bustap {

/// The inputs that one packet gives rise to. All are taken before the next packet is read, so they may refer
/// to it.
class InputBatch {
public:
    void add(Input input) { inputs_.push_back(std::move(input)); }

    std::size_t size() const { return inputs_.size(); }
    void insert(std::size_t place, Input input) {
        inputs_.insert(inputs_.begin() + static_cast<std::ptrdiff_t>(place), std::move(input));
    }

    /// Adds OnChannel, unless that channel is the current one.
    void turn_to(std::string_view channel, const ChannelTraits& traits) {
        if (channel == channel_ && traits.medium == medium_) return;
        channel_ = channel;
        medium_ = traits.medium;
        add(OnChannel{channel_, traits});
    }

    /// For what an input refers to, and what would otherwise be gone before it is taken.
    ByteSpan keep(Bytes bytes) { return kept_bytes_.emplace_back(std::move(bytes)); }
    void keep(std::shared_ptr<const StreamPart::Stream> stream) {
        kept_streams_.push_back(std::move(stream));
    }

    bool empty() const { return taken_ == inputs_.size(); }
    Input take() { return std::move(inputs_[taken_++]); }

    /// Ends the life of the inputs that were taken.
    void clear() {
        inputs_.clear();
        taken_ = 0;
        kept_bytes_.clear();
        kept_streams_.clear();
    }

private:
    std::vector<Input> inputs_;
    std::size_t taken_ = 0;
    std::vector<Bytes> kept_bytes_;
    std::vector<std::shared_ptr<const StreamPart::Stream>> kept_streams_;
    std::string channel_;
    std::optional<Medium> medium_;
};

}  // namespace bustap
