#pragma once

#include <functional>
#include <memory>
#include <string>

#include "analyzer/dissector.hpp"
#include "output/records/record_batch.hpp"

namespace bustap {

/// Turns a record into whole lines. It is given only some of a capture's records, so what it writes must not
/// depend on those that it has seen.
class alignas(cache_line_pair) RecordFormat {
public:
    virtual ~RecordFormat() = default;

    /// Is called once, before any record. Returns what stands above the first one.
    virtual std::string begin(const Capture& /*capture*/) { return {}; }

    /// `previous` is the time of the record before it.
    virtual void append(std::string& out, const Record& record, Dissector& dissector, Timestamp previous) = 0;
};

using MakeFormat = std::function<std::unique_ptr<RecordFormat>()>;

}  // namespace bustap
