#pragma once

#include "output/records/record_format.hpp"

namespace bustap {

/// One row a value, for a spreadsheet.
class CsvFormat final : public RecordFormat {
public:
    std::string begin(const Capture& capture) override;
    void append(std::string& out, const Record& record, Dissector& dissector, Timestamp previous) override;

private:
    std::string row_start_;
    bool has_channel_column_ = false;
};

}  // namespace bustap
