#include "tests/fuzz/targets.hpp"

#include <array>
#include <stdexcept>

#include "analyzer/filter/filter.hpp"
#include "analyzer/samples.hpp"
#include "analyzer/session.hpp"
#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/files/input_file.hpp"
#include "capture/files/open_file.hpp"
#include "capture/live/slcan_link.hpp"
#include "capture/live/slcand.hpp"
#include "output/records/json_format.hpp"
#include "output/reports/report.hpp"
#include "tui/history/workspace.hpp"

namespace bustap::fuzz {
namespace {

const Library& library() {
    static const Library built_in;
    return built_in;
}

const Catalogue& catalogue() {
    static const Catalogue names(library());
    return names;
}

void require(bool rule, std::string_view broken, std::string_view subject = "") {
    if (!rule) throw std::logic_error(fmt::format("{}: {}", broken, printable(subject)));
}

/// Takes segments through pairing, decoding and every output, and checks what must hold for any input.
class Examiner final : public SegmentSink {
public:
    explicit Examiner(const Capture& capture)
        : analysis_(capture, library(), SIZE_MAX), unlearned_(capture, library()) {}

    void add(const Segment& segment) override { analysis_.pairing.add(segment); }

    /// Returns the bytes of all records.
    Bytes examine(const Filter* filter = nullptr) {
        Bytes bytes;
        for (std::uint64_t n = analysis_.history.first(); n < analysis_.history.end(); ++n) {
            const Record record = analysis_.history.get(n);
            append(bytes, record.raw());
            examine(record);
            Filter::Answers answers;
            if (filter != nullptr) filter->ask(record, analysis_.dissector, answers);
        }
        const Report report(analysis_.statistics);
        require(printable(json_report(report)).ends_with("}\\x0a"), "the report is no JSON object");
        text_report(report, true);
        html_report(report, analysis_.values);
        return bytes;
    }

private:
    void examine(const Record& record) {
        std::string json;
        json_.append(json, record, analysis_.dissector, record.time);
        std::string from_context_alone;
        unlearned_json_.append(from_context_alone, record, unlearned_, record.time);
        require(json == from_context_alone, "a description depends on more than its record", json);
        json.pop_back();  // the line ending
        require(printable(json) == json, "a record could steer a terminal", json);
        for (const Field& field : analysis_.dissector.describe(record, Depth::alternatives).fields()) {
            require(field.length == 0 || field.offset + field.length <= record.raw().size(),
                    "a field lies outside its frame", field.name);
            require(field.role == Role::alternative || catalogue().has_field(field.name),
                    "no filter can name a field", field.name);
            require(field.role != Role::value || record.frame.is_intact(), "a damaged frame has a value");
            if (field.role == Role::alternative || catalogue().depth_for(field.name) != Depth::summary)
                continue;
            Record unnumbered = record;  // so that it is described afresh
            unnumbered.n = 0;
            require(
                std::ranges::count(unlearned_.describe(unnumbered).fields(), field.name, &Field::name) > 0,
                "a filter would miss a field", field.name);
        }
    }

    Analysis analysis_;
    JsonFormat json_;
    Dissector unlearned_;
    JsonFormat unlearned_json_;
};

/// The first byte picks the protocol and its framing, and the second a profile.
Capture capture_for(ByteSpan input) {
    Capture capture;
    Channel& channel = capture.channels.front();
    channel.protocol = protocols()[to_unsigned(slice(input, 0, 1)) % protocols().size()];
    channel.medium = channel.protocol->medium;
    const auto framings = channel.protocol->framings;
    if (!framings.empty())
        channel.framing = framings[static_cast<std::size_t>(to_unsigned(slice(input, 0, 1))) /
                                   protocols().size() % framings.size()];
    const auto profiles = library().devices(*channel.protocol);
    const std::size_t choice = to_unsigned(slice(input, 1, 1)) % (profiles.size() + 1);
    if (choice < profiles.size()) channel.assignments.push_back({.profile = profiles[choice]});
    return capture;
}

class Cuts final : public SegmentSink {
public:
    void add(const Segment& segment) override {
        list.emplace_back(segment.kind, segment.raw().size(), segment.frame.check, segment.frame.direction);
    }

    std::vector<std::tuple<Kind, std::size_t, Check, Direction>> list;
};

void frame_bytes(ByteSpan input) {
    const Capture capture = capture_for(input);
    const Channel& channel = capture.channels.front();
    if (channel.medium != Medium::serial) return;
    const ByteSpan stream = slice(input, 3);
    const auto feed = [&](SegmentSink& sink, std::size_t step) {
        LineFramer framer(channel.framing, channel, sink);
        for (std::size_t at = 0; at < stream.size(); at += step)
            framer.add({.bytes = slice(stream, at, step)});
        framer.flush();
    };
    Cuts whole;
    Cuts split;
    Examiner examiner(capture);
    feed(whole, stream.size());
    feed(split, 1 + to_unsigned(slice(input, 2, 1)));
    feed(examiner, stream.size());
    require(whole.list == split.list, "the frames depend on where the reads fell");
    require(std::ranges::equal(examiner.examine(), stream), "the records' bytes are not the input's");
}

/// Frames that no framer would pass, as a pcap can hold them: a length, two bytes of flags or identifier, and
/// the bytes.
void decode_frames(ByteSpan input) {
    const Capture capture = capture_for(input);
    const Channel& channel = capture.channels.front();
    Examiner examiner(capture);
    for (input = slice(input, 2); input.size() > 3;) {
        const bool is_can = channel.medium == Medium::can;
        Segment segment{.frame = {slice(input, 3, is_can ? input[0] % 9U : 1U + input[0])}};
        if (is_can) {
            segment.frame.can = {
                static_cast<std::uint32_t>((input[1] & 7U) << 8U | input[2] | (input[1] & 0xE0U) << 24U),
                static_cast<std::uint16_t>(segment.frame.bytes.size())};
        } else {
            segment.frame.check = static_cast<Check>(input[1] % 8 > 3 ? 0 : input[1] % 8);
            segment.frame.direction = static_cast<Direction>(input[2] % 4);
        }
        examiner.add(segment);
        input = slice(input, 3 + segment.frame.bytes.size());
    }
    examiner.examine();
}

void read_any_file(ByteSpan input) {
    constexpr int most_steps = 2000;  // a few bytes may stand for a great many
    try {
        Session session(read_file(InputFile("input", input), {}), {}, library(),
                        [](const std::string& /*notice*/) {});
        Examiner examiner(session.capture());
        session.attach(examiner);
        for (int step = 0; step < most_steps && session.step({}) != Session::Progress::ended; ++step) {
        }
        session.stop();
        examiner.examine();
    } catch (const Failure&) {
        return;  // a refusal is a right answer
    }
}

void read_adapter_text(ByteSpan input) {
    Bytes data;
    if (const auto frame = parse_slcan_frame(as_text(input), data))
        require(frame->data.size() <= 64, "a CAN frame is too long");
    read_slcand_call(as_text(input));
}

void parse_filter(ByteSpan input) {
    try {
        const Filter filter(as_text(input), catalogue());
        const Capture capture = capture_for({});
        Examiner examiner(capture);
        const Bytes reply = parse_hex("FF FF 06 80 01 07 00 00 39 41 C8 00 00 30").value_or(Bytes());
        examiner.add({.frame = {reply, Check::ok, Direction::response}});
        examiner.examine(&filter);
    } catch (const FilterError& error) {
        require(error.column <= input.size(), "the caret is past the filter's end");
    }
}

void load_profile(ByteSpan input) {
    // Making the built-in profiles again for each input would take nearly all the time.
    static std::unique_ptr<Library> own;
    static unsigned uses = 0;
    if (uses++ % 2000 == 0) own = std::make_unique<Library>();
    try {
        run_samples(*own->load({{"input.toml", std::string(as_text(input))}}).front(), *own);
    } catch (const Failure& failure) {
        require(contains(failure.what(), ".toml:"), "a mistake lacks its place", failure.what());
    }
}

}  // namespace

std::span<const Target> targets() {
    static constexpr auto all = std::to_array<Target>({
        {"framers", frame_bytes},
        {"decoders", decode_frames},
        {"files", read_any_file},
        {"filter", parse_filter},
        {"profile", load_profile},
        {"adapters", read_adapter_text},
    });
    return all;
}

}  // namespace bustap::fuzz
