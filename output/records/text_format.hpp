#pragma once

#include "output/records/record_format.hpp"
#include "output/records/worded_frame.hpp"

namespace bustap {

struct TextOptions {
    bool colour = false;
    bool all_fields = false;
    bool hex_dump = false;
    TimeStyle time_style = TimeStyle::relative;
};

/// One aligned line a record.
class TextFormat final : public RecordFormat {
public:
    explicit TextFormat(const TextOptions& options) : options_(options) {}

    void append(std::string& out, const Record& record, Dissector& dissector, Timestamp previous) override;

private:
    void append_channel(std::string& out, std::string_view name, const Capture& capture);

    TextOptions options_;
    std::size_t channel_width_ = 0;
    std::size_t channels_measured_ = 0;
    std::string cell_;
    RepeatCache<WordedFrame> cache_;
};

}  // namespace bustap
