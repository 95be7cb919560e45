#pragma once

// The parts of the benchmark that run the program. Each prints its figures beside their targets.

#include <chrono>
#include <string>

#include "base/time.hpp"

namespace bustap::bench {

void compare_with_tshark();
void measure_raw_files();
void measure_screen();
void measure_live_line();

/// A file of that many frames of healthy traffic.
std::string raw_file(const std::string& protocol, std::size_t frames);
std::string pcap_file(const std::string& protocol, std::size_t frames);

class Stopwatch {
public:
    double seconds() const { return to_seconds(std::chrono::steady_clock::now() - start_); }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// `verdict` is whether the target is met.
void show(const std::string& what, const std::string& figure, const std::string& target, bool verdict);

}  // namespace bustap::bench
