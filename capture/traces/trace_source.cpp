#include "capture/traces/trace_source.hpp"

#include <algorithm>
#include <exception>

#include "base/text.hpp"
#include "capture/files/file_source.hpp"
#include "capture/files/text_lines.hpp"
#include "capture/traces/formats.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_head_lines = 2000;
constexpr std::size_t most_head_bytes = 1U << 18U;

/// The most particular first.
std::vector<const TraceFormat*> all_formats() {
    std::vector formats{&candump_format, &peak_trc_format,     &vector_asc_format,
                        &strace_format,  &analyser_csv_format, &sigrok_text_format};
    for (const TraceFormat& format : log_formats()) formats.push_back(&format);
    formats.insert(formats.end() - 2, {&dump_format, &colon_format});
    return formats;
}

class TraceSource final : public FileSource {
public:
    TraceSource(InputFile file, SourceInfo info, const FileOptions& options)
        : FileSource(std::move(file), std::move(info)),
          lines_(detect_text(slice(file_.buffered(), 0, 4096)).value_or(Encoding::bytes), info_.name),
          trace_(info_, options) {
        read_head(options);
        const auto formats = all_formats();
        const TraceFormat& format = **std::ranges::find_if(formats, [&](const TraceFormat* candidate) {
            return options.format.empty() ? candidate->recognises(head_) : candidate->name == options.format;
        });
        info_.format = format.title;
        info_.is_logged = true;
        grammar_ = format.make(head_, trace_);
    }

private:
    Input read(Duration patience) override {
        // Not for ever, though: a long stretch of lines without traffic must leave room for keys and signals.
        for (int lines = 0; lines < 1000; ++lines) {
            if (auto input = trace_.take()) return std::move(*input);
            if (failure_) std::rethrow_exception(failure_);
            if (finished_) return End{};
            try {
                if (!read_line(patience)) return Quiet{};
            } catch (const Failure& failure) {
                if (trace_.line_number != lines_.number() || !lines_.was_cut() || !trace_.has_traffic())
                    failure_ = std::current_exception();
                if (!failure_)
                    trace_.add_notice("cut",
                                      "the file is cut off in this line; everything before that was read");
            }
        }
        return Chunk{};
    }

    /// False if none has come in time.
    bool read_line(Duration patience) {
        const auto line = trace_.line_number < head_.size() ? head_[trace_.line_number] : next_line(patience);
        if (line) {
            ++trace_.line_number;
            grammar_->read(*line);
        } else if (lines_.is_done()) {
            finished_ = true;
            grammar_->finish();
            if (!trace_.has_traffic() && has_words_) throw no_traffic();
        }
        has_words_ = has_words_ || (line && !trim(*line).empty());
        return line || finished_;
    }

    Failure no_traffic() const {
        return Failure(
            "{} is text, but read as {} it holds no bus traffic. Have the tool save the bytes in hex; or "
            "name the format with --from, which is raw if the file holds the line's bytes as they are.",
            info_.name, info_.format);
    }

    std::optional<std::string_view> next_line(Duration patience) {
        while (true) {
            if (const auto line = lines_.next()) return line;
            if (file_.buffered().empty() && !file_.fill(patience)) {
                if (!file_.ended()) return std::nullopt;
                lines_.finish();
                return lines_.next();
            }
            lines_.add(file_.buffered());
            file_.consume(file_.buffered().size());
        }
    }

    /// A pipe is read until it pauses after a line that could hold bytes.
    void read_head(const FileOptions& options) {
        std::size_t size = 0;
        bool has_data = false;
        while (head_.size() < most_head_lines && size < most_head_bytes && !lines_.is_done()) {
            const auto line = next_line(200ms);
            if (!line && (has_data || (options.stopping != nullptr && *options.stopping))) break;
            if (!line) continue;
            size += head_.emplace_back(*line).size();
            has_data = has_data || std::ranges::count_if(*line, [](char letter) {
                                       return letter >= '0' && letter <= '9';
                                   }) >= 4;
        }
    }

    TextLines lines_;
    Trace trace_;
    std::vector<std::string> head_;
    std::unique_ptr<Grammar> grammar_;
    std::exception_ptr failure_;
    bool has_words_ = false;
    bool finished_ = false;
};

}  // namespace

std::vector<std::string_view> trace_formats() {
    std::vector<std::string_view> names;
    for (const TraceFormat* const format : all_formats()) names.push_back(format->name);
    return names;
}

std::unique_ptr<Source> read_trace(InputFile file, SourceInfo info, const FileOptions& options) {
    return std::make_unique<TraceSource>(std::move(file), std::move(info), options);
}

}  // namespace bustap
