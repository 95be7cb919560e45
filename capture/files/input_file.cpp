#include "capture/files/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>

#include "base/failure.hpp"

namespace bustap {
namespace {

constexpr std::size_t read_size = 1U << 16U;

constexpr std::uint64_t harmless_unpacked_size = 64U << 20U;
constexpr std::uint64_t greatest_packing_ratio = 500;

FileDescriptor open_for_reading(const std::string& path) {
    if (path == "-") return FileDescriptor(::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3));

    // Opening a port that has not been set up raises RTS and echoes onto the bus, so look before opening.
    struct stat status {};
    if (::stat(path.c_str(), &status) == 0 && S_ISCHR(status.st_mode)) {
        struct stat null_device {};
        if (::stat("/dev/null", &null_device) != 0 || null_device.st_rdev != status.st_rdev) {
            throw Failure("{} is a device, not a file. To listen on a port, use -i {}", path, path);
        }
    }
    if (S_ISDIR(status.st_mode)) throw Failure("{} is a folder. Name one of the files in it.", path);

    FileDescriptor file(::open(path.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
    if (file) return file;
    const int error = errno;
    throw Failure("cannot read {}: {}. Check {}.", path, error_text(error),
                  error == EACCES ? "its permissions with ls -l" : "the name");
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : path), file_(open_for_reading(path)) {
    struct stat status {};
    if (::fstat(file_.get(), &status) != 0) throw Failure("cannot read {}: {}.", name_, error_text(errno));
    if (S_ISREG(status.st_mode)) size_ = static_cast<std::uint64_t>(status.st_size);
}

InputFile::InputFile(std::string name, ByteSpan content)
    : name_(std::move(name)),
      buffer_(content.begin(), content.end()),
      end_(content.size()),
      bytes_read_(end_),
      size_(end_),
      ended_(true) {}

bool InputFile::fill(Duration patience) {
    if (ended_) return false;
    if (begin_ > 0) {
        std::copy_n(buffered().data(), buffered().size(), buffer_.data());
        end_ -= std::exchange(begin_, 0);
    }
    if (buffer_.size() < end_ + read_size) buffer_.resize(end_ + read_size);
    const std::span<std::uint8_t> room = std::span(buffer_).subspan(end_, read_size);
    const auto count = gunzip_ ? unpack(room, patience) : read(room, patience);
    ended_ = count == 0;
    end_ += count.value_or(0);
    return count > 0;
}

bool InputFile::fill_all(std::size_t limit) {
    while (!ended_ && buffered().size() <= limit) fill(std::chrono::seconds(1));
    return buffered().size() <= limit;
}

void InputFile::unpack_gzip() {
    gunzip_ = std::make_unique<Gunzip>();
    gunzip_->feed(buffered());
    begin_ = end_ = 0;
    ended_ = false;
}

std::optional<std::size_t> InputFile::read(std::span<std::uint8_t> room, Duration patience) {
    if (!file_) return 0;
    if (!file_.wait_for(POLLIN, patience)) return std::nullopt;
    const ssize_t count = ::read(file_.get(), room.data(), room.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return std::nullopt;
    if (count < 0)
        throw Failure("cannot read {}: {}. Check the disk, or copy the file again.", name_,
                      error_text(errno));
    bytes_read_ += static_cast<std::uint64_t>(count);
    return static_cast<std::size_t>(count);
}

std::optional<std::size_t> InputFile::unpack(std::span<std::uint8_t> room, Duration patience) {
    std::size_t count = 0;
    while (count == 0 && !gunzip_->damaged()) {
        if (gunzip_->hungry()) {
            const auto packed = read(room, patience);
            if (packed.value_or(0) == 0) return packed;
            gunzip_->feed(room.first(*packed));
        }
        count = gunzip_->unpack(room);
    }
    bytes_unpacked_ += count;
    if (bytes_unpacked_ > harmless_unpacked_size && bytes_unpacked_ / greatest_packing_ratio > bytes_read_) {
        throw Failure(
            "{} unpacks to more than {} times its size, which no real trace does. If it is meant so, pipe it "
            "in through zcat.",
            name_, greatest_packing_ratio);
    }
    return count;
}

std::optional<double> InputFile::progress() const {
    if (size_ == 0) return std::nullopt;
    return std::min(1.0, static_cast<double>(bytes_read_) / static_cast<double>(size_));
}

}  // namespace bustap
