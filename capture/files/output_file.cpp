#include "capture/files/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <climits>
#include <tuple>

#include "base/failure.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

bool look_up(const std::string& path, int standard_stream, struct stat& status) {
    return (path == "-" ? ::fstat(standard_stream, &status) : ::stat(path.c_str(), &status)) == 0;
}

FileDescriptor create(const std::string& path, bool overwrite) {
    if (path == "-") return FileDescriptor(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3));

    struct stat status {};
    const bool exists = ::stat(path.c_str(), &status) == 0;
    // A device may be a port on a bus. Those of major number 1 (/dev/null and its kin) never are.
    const bool memory_device = S_ISCHR(status.st_mode) && status.st_rdev >> 8U == 1;
    if (S_ISBLK(status.st_mode) || (S_ISCHR(status.st_mode) && !memory_device)) {
        throw Failure("{} is a device, and bustap never writes to one. Name a file.", path);
    }
    const bool holds_nothing = exists && !S_ISREG(status.st_mode);
    const int creation = overwrite || holds_nothing ? O_CREAT | O_TRUNC : O_CREAT | O_EXCL;
    FileDescriptor file(::open(path.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC | creation, 0666));
    if (file) return file;
    if (errno == EEXIST)
        throw Failure("{} exists. Choose another name, or add --force to overwrite it.", path);
    throw Failure("cannot write {}: {}. Name a file in a folder that you may write to.", path,
                  error_text(errno));
}

}  // namespace

OutputFile::OutputFile(const std::string& path, bool overwrite, const std::atomic<bool>* stopping)
    : name_(path == "-" ? "standard output" : path), file_(create(path, overwrite)), stopping_(stopping) {
    struct stat status {};
    closed_ = ::fstat(file_.get(), &status) != 0;
    regular_ = S_ISREG(status.st_mode);
}

bool OutputFile::reader_is_ready() const {
    while (true) {
        const bool last_try = stopping_ != nullptr && *stopping_;
        if (file_.wait_for(POLLOUT, 1s)) return true;
        if (last_try) return false;
    }
}

void OutputFile::write(std::string_view bytes) {
    std::size_t written = 0;
    while (written < bytes.size() && !closed_) {
        std::string_view piece = bytes.substr(written);
        // A signal interrupts a blocked write only once; after it, write no more than is sure to fit.
        if (!regular_ && stopping_ != nullptr && *stopping_) {
            closed_ = !reader_is_ready();
            if (closed_) return;
            piece = piece.substr(0, PIPE_BUF);
        }
        const ssize_t count = ::write(file_.get(), piece.data(), piece.size());
        const int error = errno;
        if (count >= 0) {
            written += static_cast<std::size_t>(count);
        } else if (error == EAGAIN) {
            closed_ = !reader_is_ready();
        } else if (error == EPIPE || (error == EIO && !regular_)) {
            closed_ = true;
        } else if (error != EINTR) {
            closed_ = true;
            if (regular_) {
                const off_t whole = ::lseek(file_.get(), -static_cast<off_t>(written), SEEK_CUR);
                std::ignore = ::ftruncate(file_.get(), whole);
            }
            throw Failure(
                "cannot write {}: {}. What was written before is whole; make room, or write to another disk.",
                name_, error_text(error));
        }
    }
}

void OutputFile::sync() const {
    if (!regular_ || closed_ || ::fdatasync(file_.get()) == 0 || errno == EINVAL) return;
    throw Failure("cannot write {}: {}. Make room, or write to another disk.", name_, error_text(errno));
}

bool is_same_file(const std::string& input, const std::string& output) {
    struct stat first {};
    struct stat second {};
    return look_up(input, STDIN_FILENO, first) && look_up(output, STDOUT_FILENO, second) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino &&
           (input != "-" || S_ISREG(first.st_mode));
}

}  // namespace bustap
