// What sigrok-cli prints for its uart decoder: "1380-1540 uart-1: 01". Without -A, single bits and labels are
// mixed in.

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "capture/traces/formats.hpp"

namespace bustap {
namespace {

struct Annotation {
    std::optional<std::uint64_t> first_sample;
    std::optional<std::uint64_t> last_sample;
    std::string text;  ///< in lower case
};

std::optional<Annotation> parse_annotation(std::string_view line) {
    const std::string lower = to_lower(line);
    const auto words = split(lower);
    const std::size_t name = !words.empty() && is_digit(words[0][0]) ? 1 : 0;
    if (words.size() < name + 2 ||
        !words[name].starts_with(name == 1 && contains(words[0], "-") ? "uart" : "uart-") ||
        !words[name].ends_with(':'))
        return std::nullopt;
    // PulseView puts the name of the row between the two.
    const std::size_t row_end =
        words[name] == "uart:" ? lower.find(": ", lower.find(':') + 1) : std::string::npos;
    Annotation annotation{.text = std::string(trim(
                              lower.substr((row_end != std::string::npos ? row_end : lower.find(':')) + 1)))};
    if (const auto range = split(words[0], "-"); name == 1 && range.size() == 2) {
        annotation.first_sample = parse_number<std::uint64_t>(range[0]);
        annotation.last_sample = parse_number<std::uint64_t>(range[1]);
    }
    return annotation;
}

class SigrokTextGrammar final : public Grammar {
public:
    SigrokTextGrammar(Head head, Trace& trace) : trace_(trace) {
        std::vector<Annotation> numbers;
        for (const std::string& line : head) {
            auto annotation = parse_annotation(line);
            if (annotation && parse_number<std::uint32_t>(annotation->text, 16))
                numbers.push_back(std::move(*annotation));
        }
        settle_radix(numbers, any_line_has(head, "start bit"));
        double samples = 0;
        double bytes = 0;
        for (const Annotation& number : numbers) {
            if (!is_byte(number) || !number.first_sample || number.last_sample <= number.first_sample)
                continue;
            samples += static_cast<double>(*number.last_sample - *number.first_sample);
            ++bytes;
        }
        if (bytes == 0) return;
        if (!trace.info.line) {
            trace.add_notice("times",
                             "the text has sample numbers but no sample rate; with -b they become times");
            return;
        }
        // A byte's range spans its data bits, which gives the sample rate.
        bit_seconds_ = 1.0 / trace.info.line->bit_rate;
        sample_seconds_ = trace.info.line->data_bits * bit_seconds_ * bytes / samples;
        trace.info.clock = Clock::relative;
        trace.info.wire_timing = true;
        trace.info.resolution = to_duration(2 * sample_seconds_);
    }

    void read(std::string_view line) override {
        const auto annotation = parse_annotation(line);
        if (!annotation) return;
        // An error follows its byte.
        if (contains(annotation->text, "error") || contains(annotation->text, "break")) has_error_ = true;
        if (!is_byte(*annotation)) return;
        const auto byte = parse_number<std::uint8_t>(annotation->text, radix_);
        if (!byte)
            throw trace_.mistake("\"{:.20}\" is no byte. Run the decoder with data_bits=8 and format=hex.",
                                 annotation->text);
        finish();
        held_.emplace(*byte, Timestamp(to_duration(static_cast<double>(annotation->first_sample.value_or(0)) *
                                                       sample_seconds_ -
                                                   bit_seconds_)));
    }

    void finish() override {
        if (held_) trace_.add_byte(held_->first, held_->second, has_error_);
        held_.reset();
        has_error_ = false;
    }

private:
    static Duration to_duration(double seconds) {
        return Duration(std::llround(std::clamp(seconds, -1e9, 1e9) * 1e9));
    }

    void settle_radix(const std::vector<Annotation>& numbers, bool has_bits) {
        const auto all = [&](auto test) {
            return std::ranges::all_of(numbers, [&](const Annotation& number) {
                return test(number.text) || (has_bits && number.text.size() == 1);
            });
        };
        if (numbers.empty() || (has_bits && all([](const std::string& /*text*/) { return false; }))) {
            throw Failure(
                "{} does not give the bytes as numbers. Run sigrok's decoder with format=hex and -A "
                "uart=rx-data:rx-warnings.",
                trace_.info.name);
        }
        const auto has_digits = [](std::size_t count) {
            return [count](const std::string& text) { return text.size() == count; };
        };
        const std::size_t cut_line =
            numbers.size() > 1 && numbers.back().text.size() < numbers.front().text.size() ? 1 : 0;
        const bool is_hex =
            std::all_of(numbers.begin(), numbers.end() - static_cast<std::ptrdiff_t>(cut_line),
                        [](const Annotation& number) {
                            return number.text.size() == 2 || number.text == "0" || number.text == "1";
                        }) &&
            std::ranges::any_of(numbers, [](const Annotation& number) { return number.text.size() == 2; });
        radix_ = is_hex ? 16 : (all(has_digits(8)) ? 2 : (all(has_digits(3)) ? 8 : 10));
        if (radix_ == 10 && has_bits)
            throw Failure(
                "{} mixes bits with decimal bytes. Run sigrok again with -A uart=rx-data:rx-warnings.",
                trace_.info.name);
    }

    bool is_byte(const Annotation& annotation) const {
        return parse_number<std::uint32_t>(annotation.text, 16) &&
               (annotation.text.size() > 1 || radix_ == 10);
    }

    Trace& trace_;
    int radix_ = 16;
    double sample_seconds_ = 0;
    double bit_seconds_ = 0;
    std::optional<std::pair<std::uint8_t, Timestamp>> held_;
    bool has_error_ = false;
};

bool is_sigrok_text(Head head) {
    return std::ranges::any_of(head.first(std::min<std::size_t>(head.size(), 50)),
                               [](const std::string& line) { return parse_annotation(line).has_value(); });
}

}  // namespace

constinit const TraceFormat sigrok_text_format{"sigrok", "sigrok's UART text", is_sigrok_text,
                                               make_grammar<SigrokTextGrammar>};

}  // namespace bustap
