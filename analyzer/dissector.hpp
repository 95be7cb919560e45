#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "analyzer/capture_info.hpp"
#include "analyzer/record.hpp"
#include "decoders/interpreter.hpp"

namespace bustap {

/// An exchange without which later frames cannot be understood, such as a device's identification.
struct ContextExchange {
    std::uint64_t n = 0;  ///< of its last record
    std::vector<KeptFrame> frames;
};

/// Decodes the records of one bus, and keeps what it has learnt about the devices.
class Dissector {
public:
    Dissector(const CaptureInfo& capture, const Library& library) : capture_(capture), library_(library) {}

    const CaptureInfo& capture() const { return capture_; }
    const Library& library() const { return library_; }

    /// Only once the protocol is known.
    Interpreter& interpreter() {
        if (!interpreter_ || assignments_known_ < capture_.assignments.size()) update_interpreter();
        return *interpreter_;
    }

    /// Valid until another record is described. Its problems include the record's own.
    const Description& describe(const Record& record, Depth depth = Depth::summary);

    /// What the device has said about itself, in words.
    std::string identity(Address address) const {
        return interpreter_ ? interpreter_->identity(address) : "";
    }

    Binding binding(Address address) const {
        return interpreter_ ? interpreter_->binding(address) : Binding{};
    }

    /// The time of the first record, from which relative times count.
    Timestamp origin() const { return origin_.value_or(Timestamp()); }
    void note_time(Timestamp time) {
        if (!origin_) origin_ = time;
    }

    void keep_context(std::uint64_t topic, std::uint64_t n, const Frame* request, const Frame& frame);

    /// Those from before record `n`, the oldest first.
    std::vector<const ContextExchange*> context_before(std::uint64_t n) const;

private:
    void update_interpreter();
    const CaptureInfo& capture_;
    const Library& library_;
    std::unique_ptr<Interpreter> interpreter_;
    std::size_t assignments_known_ = 0;
    /// By topic, with the order of learning.
    std::map<std::uint64_t, std::pair<std::uint64_t, ContextExchange>> context_exchanges_;
    std::uint64_t exchanges_kept_ = 0;
    std::optional<Timestamp> origin_;
    Description description_;
    std::uint64_t described_ = 0;
};

}  // namespace bustap
