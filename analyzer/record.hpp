#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analyzer/segment.hpp"
#include "decoders/decoder.hpp"

namespace bustap {

/// A segment with its number, its pairing and its decoding context. Where a response is missing, `frame` and
/// `context` are its request's.
struct Record : Segment {
    std::uint64_t n = 0;
    std::optional<Address> address;
    std::optional<std::uint32_t> command;
    Context context;

    std::uint64_t request = 0;  ///< the `n` of the request that it answers or fails to answer, or 0

    /// For a response, its latency; for a missing one, how long it was waited for; for a request, the idle
    /// time.
    std::optional<Duration> wait;

    std::uint8_t attempt = 0;  ///< 1 for the first try at a request
    bool is_probe = false;

    // For a request, while the capture runs:
    Reply reply = Reply::none;
    std::uint32_t slot = 0;  ///< a later request in the same slot ends the wait for this one

    bool is_request() const { return kind == Kind::frame && frame.direction == Direction::request; }
    bool is_response() const { return kind == Kind::frame && frame.direction == Direction::response; }
    std::optional<Duration> latency() const { return is_response() ? wait : std::nullopt; }
    std::optional<Duration> idle_before() const { return is_request() ? wait : std::nullopt; }

    /// "frame", "noise" or "event".
    std::string_view kind_name() const {
        if (is_event()) return "event";
        return kind == Kind::noise ? "noise" : "frame";
    }

    /// How many bytes it refers to but does not own.
    std::size_t borrowed_size() const {
        return frame.bytes.size() + context.units.size() + context.memo.size() + text.size() + notes.size();
    }

    /// Copies those bytes to `storage`, which has room for them, and refers to them there.
    void move_borrowed_to(std::uint8_t* storage);
};

/// A record that outlives the buffers it came in.
class KeptRecord {
public:
    KeptRecord() = default;
    explicit KeptRecord(const Record& record) { keep(record); }
    KeptRecord(KeptRecord&&) = default;
    KeptRecord& operator=(KeptRecord&&) = default;

    void keep(const Record& record);
    const Record& get() const { return record_; }
    const Record* operator->() const { return &record_; }

private:
    Record record_;
    Bytes storage_;
};

class RecordSink {
public:
    virtual ~RecordSink() = default;

    /// The record's bytes are valid during the call only.
    virtual void add(const Record& record) = 0;

    /// Passes on what is buffered. On a live line this comes several times a second.
    virtual void flush() {}

    /// No more records will come.
    virtual void finish() { flush(); }

    /// Nobody takes its output any more.
    virtual bool closed() const { return false; }
};

/// Hands each record to several sinks.
class RecordFanOut final : public RecordSink {
public:
    void attach(RecordSink& sink) { sinks_.push_back(&sink); }

    void add(const Record& record) override;
    void flush() override;
    void finish() override;
    bool closed() const override;

private:
    std::vector<RecordSink*> sinks_;
};

}  // namespace bustap
