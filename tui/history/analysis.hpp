#pragma once

#include <cstdint>
#include <unordered_map>

#include "analyzer/pairing.hpp"
#include "analyzer/statistics/statistics.hpp"
#include "analyzer/statistics/values.hpp"
#include "tui/history/history.hpp"

namespace bustap {

/// One pass over a capture, with everything kept that a screen can ask for.
class Analysis final : private RecordSink {
public:
    /// The first record gets the number `first`.
    Analysis(const Capture& capture, const Library& library, std::size_t capacity, std::uint64_t first = 1)
        : dissector(capture, library),
          history(capacity),
          statistics(dissector),
          values(dissector),
          pairing(dissector, *this, first) {}

    Dissector dissector;
    History history;
    Statistics statistics;
    Values values;
    Pairing pairing;

private:
    void add(const Record& record) override;
    bool says_nothing_new(const Record& record, const Description& description);

    std::unordered_map<std::uint64_t, std::uint64_t> last_said_;  ///< digests, of content by subject
};

}  // namespace bustap
