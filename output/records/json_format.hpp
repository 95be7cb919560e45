#pragma once

#include "output/json_writer.hpp"
#include "output/records/record_format.hpp"
#include "output/records/worded_frame.hpp"

namespace bustap {

/// One JSON object a record. docs/formats.md describes the keys.
class JsonFormat final : public RecordFormat {
public:
    void append(std::string& out, const Record& record, Dissector& dissector, Timestamp previous) override;

private:
    void word(const Record& record, const Description& description, WordedFrame& wording);

    JsonWriter json_;
    RepeatCache<WordedFrame> cache_;
    std::string summary_;
};

}  // namespace bustap
