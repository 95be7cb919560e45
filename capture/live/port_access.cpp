#include "capture/live/port_access.hpp"

#include <grp.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <cerrno>

namespace bustap {
namespace {

constexpr std::string_view how_to_tap =
    "A second reader would change its settings and take some of its bytes. Clip a second adapter onto the "
    "bus instead, or record that program with \"strace -ttt -xx -s 4096 -e trace=read,write -o trace.txt -p "
    "PROCESS\" and open trace.txt. --take-port opens the port all the same.";

Failure no_permission(const std::string& path) {
    struct stat status {};
    const group* const owners = ::stat(path.c_str(), &status) == 0 ? ::getgrgid(status.st_gid) : nullptr;
    const std::string name = owners != nullptr ? owners->gr_name : std::to_string(status.st_gid);
    if (status.st_gid == 0 || (status.st_mode & S_IRGRP) == 0) {
        return Failure(
            "no permission to read {}, and its group, {}, would not give it. Run bustap with sudo, or let "
            "the group dialout read the port.",
            path, name);
    }
    return Failure(
        "no permission to read {}. Join its group, {}, with \"sudo usermod -aG {} $USER\" and log in again.",
        path, name, name);
}

}  // namespace

void check_before_opening(const std::string& path, int mode) {
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0) fail_to_open(path, errno);
    if (!S_ISCHR(status.st_mode))
        throw Failure("{} is not a serial port. To read a file, use -r {}", path, path);

    if (::access(path.c_str(), mode) != 0) fail_to_open(path, errno);
}

void fail_to_open(const std::string& path, int error_number) {
    switch (error_number) {
        case ENOENT:
        case ENODEV:
        case ENXIO:
            throw Absent("there is no port {}. Plug the adapter in; bustap -D lists the ports.", path);
        case EACCES:
        case EPERM: throw no_permission(path);
        case EBUSY:
            throw Failure(
                "{} is busy: another program has locked it for itself. Close that program, or clip a second "
                "adapter onto the bus.",
                path);
        default:
            throw Failure("cannot open {}: {}. bustap -D lists the ports.", path, error_text(error_number));
    }
}

Failure port_is_busy(const std::string& path, const std::optional<std::string>& holder) {
    return Failure("{} is busy: {} has it open. {}", path, holder.value_or("another program"), how_to_tap);
}

Failure port_seems_busy(const std::string& path) {
    return Failure(
        "{} seems to be busy: a program has set it up, and wrote to it a few seconds ago. \"sudo fuser -v "
        "{}\" names the holder; if it has ended, try again in 15 s. {}",
        path, path, how_to_tap);
}

bool is_pseudo_terminal(const std::string& path) {
    struct stat status {};
    return ::stat(path.c_str(), &status) == 0 && major(status.st_rdev) >= 136 && major(status.st_rdev) <= 143;
}

}  // namespace bustap
