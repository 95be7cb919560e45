#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "base/time.hpp"

namespace bustap::test {

using Arguments = std::vector<std::string>;

Arguments operator+(Arguments first, const Arguments& second);

struct Outcome {
    int status = 0;  ///< 128 and its number, if a signal ended it
    std::string out;
    std::string err;
    long peak_kibibytes = 0;
};

/// A program that runs beside the test, in UTC, with the scratch folder for its home. It is killed if it
/// outlives this.
class Process {
public:
    explicit Process(const Arguments& command);
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process();

    std::string out() const;
    std::string err() const;
    pid_t id() const { return id_; }

    Outcome wait();
    Outcome stop(int signal_number);

private:
    std::string out_path_;
    std::string err_path_;
    pid_t id_ = 0;
};

Outcome run(const Arguments& command);

/// Runs a line of bash, in which $BUSTAP is the program, and in which a pipeline fails if any part does.
Outcome shell(const std::string& line);

Outcome bustap(const Arguments& arguments);

}  // namespace bustap::test
