#pragma once

#include <atomic>
#include <string>
#include <string_view>

#include "base/file_descriptor.hpp"

namespace bustap {

/// A file or pipe being written.
class OutputFile {
public:
    /// "-" is standard output. Once `stopping` is set, a reader that takes nothing is no longer waited for.
    /// Throws Failure.
    OutputFile(const std::string& path, bool overwrite, const std::atomic<bool>* stopping = nullptr);

    const std::string& name() const { return name_; }

    /// Throws Failure, after taking back the part of the bytes that fitted.
    void write(std::string_view bytes);

    /// Waits until what was written would survive a power cut. Throws Failure.
    void sync() const;

    /// True once the reader of a pipe has gone. What is written after that is dropped.
    bool closed() const { return closed_; }

private:
    bool reader_is_ready() const;

    std::string name_;
    FileDescriptor file_;
    const std::atomic<bool>* stopping_;
    bool regular_ = false;
    bool closed_ = false;
};

/// Whether two paths name one file. "-" is standard input in the first and standard output in the second.
bool is_same_file(const std::string& input, const std::string& output);

}  // namespace bustap
