#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/time.hpp"

namespace bustap {

/// The distribution of a time, in bounded memory. Quantiles are exact to 3 %; all else is exact.
class Histogram {
public:
    struct Bucket {
        std::uint32_t index;
        float mean;  ///< in nanoseconds
        std::uint64_t count;
    };

    void add(Duration sample);

    std::uint64_t count() const { return count_; }
    bool empty() const { return count_ == 0; }
    Duration min() const { return min_; }
    Duration max() const { return max_; }
    Duration median() const { return quantile(0.5); }
    Duration quantile(double share) const;
    Duration standard_deviation() const;

    /// The counts in `bars` equal steps from the least sample to the greatest.
    std::vector<std::uint64_t> spread(std::size_t bars) const;

private:
    std::vector<Bucket> buckets_;  ///< only those in use, in order
    std::uint64_t count_ = 0;
    Duration min_{};
    Duration max_{};
    double mean_ = 0;
    double squared_deviations_ = 0;
};

}  // namespace bustap
