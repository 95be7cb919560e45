#include "tests/support/tmux.hpp"

#include <stdexcept>

#include "base/text.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/waiting.hpp"

namespace bustap::test {

Tmux::Tmux(const std::string& line, int width, int height) : socket_(fresh_path("tmux")) {
    const std::string script = write_file(
        "trap : INT\n" + line +
        "\necho \"exit status $?\"\nstty -a | grep -o ' -\\?icanon\\| -\\?echo '\nexec sleep 600\n");
    command({"-f", write_file("set -g status off\n"), "new-session", "-d", "-x", std::to_string(width), "-y",
             std::to_string(height), "-c", scratch_folder(), "bash", script});
}

Tmux::~Tmux() {
    run({"tmux", "-S", socket_, "kill-server"});
}

void Tmux::resize(int width, int height) const {
    command({"resize-window", "-x", std::to_string(width), "-y", std::to_string(height)});
}

std::string Tmux::await(const std::string& text) const {
    return await(text, true);
}

std::string Tmux::await_gone(const std::string& text) const {
    return await(text, false);
}

std::string Tmux::await(const std::string& text, bool present) const {
    // Twice the same, so that a screen is not caught while it is being drawn.
    std::string shown;
    if (eventually(
            [&] { return std::exchange(shown, screen()) == shown && contains(shown, text) == present; }) ||
        contains(shown, text) == present)
        return shown;
    throw std::runtime_error((present ? "the screen never showed: " : "the screen still shows: ") + text +
                             "\n" + shown);
}

std::string Tmux::command(const Arguments& arguments) const {
    const Outcome outcome = run(Arguments{"tmux", "-u", "-S", socket_} + arguments);
    if (outcome.status != 0) throw std::runtime_error("tmux: " + outcome.err);
    return outcome.out;
}

}  // namespace bustap::test
