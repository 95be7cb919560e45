#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <string>
#include <tuple>

#include "base/text.hpp"
#include "capture/files/output_file.hpp"

namespace bustap::cli {
namespace {

// There is one standard error, so this is the process's state.
bool notices_silenced = false;
bool progress_shown = false;

void write_error(std::string_view text) {
    std::ignore = ::write(STDERR_FILENO, text.data(), text.size());  // there is nowhere to report a failure
}

}  // namespace

void print(std::string_view text) {
    OutputFile("-", true).write(text);
}

void complain(std::string_view message) {
    show_progress(std::nullopt);
    std::string text = "bustap: ";
    for (const std::string_view line : split(message, "\n")) text += printable(line) + '\n';
    write_error(text);
}

void notify(std::string_view message) {
    if (!notices_silenced) complain(message);
}

void silence_notices() {
    notices_silenced = true;
}

void show_progress(std::optional<double> share) {
    if (::isatty(STDERR_FILENO) == 0 || (!share && !progress_shown)) return;
    progress_shown = share.has_value();
    write_error(share ? fmt::format("\rbustap: {:3.0f} % read", 100 * *share) : fmt::format("\r{:18}\r", ""));
}

bool wants_colour() {
    const auto variable = [](const char* name) {
        const char* const value = std::getenv(name);
        return std::string_view(value != nullptr ? value : "");
    };
    return ::isatty(STDOUT_FILENO) != 0 && variable("NO_COLOR").empty() && variable("TERM") != "dumb";
}

}  // namespace bustap::cli
