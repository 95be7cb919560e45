#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/failure.hpp"
#include "capture/files/open_file.hpp"

namespace bustap {

/// The first lines of a text file, by which its grammar is chosen and set up.
using Head = std::span<const std::string>;

/// Where a grammar puts what it reads.
class Trace {
public:
    Trace(SourceInfo& source, FileOptions asked) : info(source), options(std::move(asked)) {}

    void add_bytes(ByteSpan bytes, Timestamp time = {}, std::uint64_t repeats = 1);

    void add_bytes_from(Side side, ByteSpan bytes, Timestamp time);
    /// One byte that was timed on the wire.
    void add_byte(std::uint8_t byte, Timestamp time, bool line_error);

    void add_frame(const CanFrame& frame, Timestamp time);

    /// `text` says why, and how to capture without the loss.
    void add_gap(Timestamp time, std::optional<std::uint64_t> lost_bytes, std::string_view text);

    /// Only the first of each `topic` is passed on.
    void add_notice(std::string_view topic, std::string_view text);

    /// What is added next belongs to this channel. False if the user has not chosen it.
    bool turn_to(std::string_view channel);

    template <typename... Args>
    Failure mistake(fmt::format_string<Args...> format, Args&&... args) const {
        return Failure("{}, line {}: {}", info.name, line_number,
                       fmt::format(format, std::forward<Args>(args)...));
    }

    /// The oldest input, valid until the next call.
    std::optional<Input> take();

    bool has_traffic() const { return has_traffic_; }

    SourceInfo& info;
    const FileOptions options;
    std::size_t line_number = 0;

private:
    struct Item {
        Input input;
        Bytes bytes;
        std::uint64_t repeats = 1;
    };

    std::deque<Item> items_;
    Bytes taken_;
    std::vector<std::string> topics_;
    std::string channel_;
    bool channel_is_chosen_ = true;
    bool has_traffic_ = false;
};

/// How one tool writes down a bus. Its constructor learns from the head, and completes `trace.info`.
/// Everything throws Failure for a line that would otherwise be misread.
class Grammar {
public:
    virtual ~Grammar() = default;

    virtual void read(std::string_view line) = 0;
    virtual void finish() {}
};

struct TraceFormat {
    std::string_view name;
    std::string_view title;
    bool (*recognises)(Head head);
    std::unique_ptr<Grammar> (*make)(Head head, Trace& trace);
};

template <typename ConcreteGrammar>
std::unique_ptr<Grammar> make_grammar(Head head, Trace& trace) {
    return std::make_unique<ConcreteGrammar>(head, trace);
}

/// Whether a line holds the text, which is in lower case, in either case.
bool any_line_has(Head head, std::string_view text);

}  // namespace bustap
