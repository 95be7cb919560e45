#include "tui/terminal.hpp"

#define NCURSES_NOMACROS
#include <curses.h>
#include <langinfo.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <clocale>
#include <csignal>
#include <cstdlib>
#include <cwchar>

#include "base/failure.hpp"

namespace bustap::tui {
namespace {

constexpr std::array fatal_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

/// Even a crash leaves a terminal that can be typed at.
void restore_and_die(int signal_number) {
    endwin();
    std::signal(signal_number, SIG_DFL);
    std::raise(signal_number);
}

/// One colour for each Tone. The 256-colour ones are of middle brightness, to read on white as well as on
/// black.
void define_colours() {
    constexpr std::array<short, 6> rich{-1, 244, 32, 163, 136, 167};
    constexpr std::array<short, 6> basic{-1, -1, COLOR_CYAN, COLOR_MAGENTA, COLOR_MAGENTA, COLOR_RED};
    for (std::size_t tone = 1; tone < rich.size(); ++tone)
        init_pair(static_cast<short>(tone), (COLORS >= 256 ? rich : basic).at(tone), -1);
}

attr_t attributes_of(Style style, bool coloured) {
    attr_t attributes = style.inverse ? A_REVERSE : A_NORMAL;
    if (style.strong || (!coloured && style.tone >= Tone::destroy)) attributes |= A_BOLD;
    return attributes;
}

std::optional<Key> wheel() {
    MEVENT event{};
    if (getmouse(&event) != OK) return std::nullopt;
    if ((event.bstate & BUTTON4_PRESSED) != 0) return keys::wheel_up;
    return (event.bstate & BUTTON5_PRESSED) != 0 ? std::optional(keys::wheel_down) : std::nullopt;
}

std::optional<Key> special_key(wint_t code) {
    switch (code) {
        case KEY_UP: return keys::up;
        case KEY_DOWN: return keys::down;
        case KEY_LEFT: return keys::left;
        case KEY_RIGHT: return keys::right;
        case KEY_PPAGE: return keys::page_up;
        case KEY_NPAGE: return keys::page_down;
        case KEY_HOME: return keys::home;
        case KEY_END: return keys::end;
        case KEY_DC: return keys::erase;
        case KEY_BACKSPACE: return keys::backspace;
        case KEY_ENTER: return keys::enter;
        case KEY_BTAB: return keys::tab;
        case KEY_RESIZE: return keys::resize;
        case KEY_F(1): return '?';
        case KEY_MOUSE: return wheel();
        default: return std::nullopt;
    }
}

}  // namespace

Terminal::Terminal() : keyboard_(std::fopen("/dev/tty", "re"), std::fclose) {
    if (!keyboard_ && ::isatty(STDIN_FILENO) != 0) keyboard_.reset(::fdopen(::dup(STDIN_FILENO), "r"));
    if (!keyboard_ || ::isatty(STDOUT_FILENO) == 0)
        throw Failure("-T tui needs a terminal. Use -T text for a pipe or a file.");
    std::setlocale(LC_CTYPE, "");
    ascii_ = std::string_view(::nl_langinfo(CODESET)) != "UTF-8";
    screen_ = newterm(nullptr, stdout, keyboard_.get());
    // A field laptop often logs in to a machine that has never heard of its terminal.
    if (screen_ == nullptr) screen_ = newterm("xterm", stdout, keyboard_.get());
    if (screen_ == nullptr)
        throw Failure("this terminal cannot show a full screen. Set TERM, or use -T text.");
    for (const int signal_number : fatal_signals) std::signal(signal_number, restore_and_die);

    cbreak();
    noecho();
    keypad(stdscr, true);
    set_escdelay(25);
    curs_set(0);
    mouseinterval(0);
    mousemask(BUTTON4_PRESSED | BUTTON5_PRESSED, nullptr);
    const char* const no_colour = std::getenv("NO_COLOR");
    coloured_ = has_colors() && (no_colour == nullptr || *no_colour == '\0') && start_color() == OK &&
                use_default_colors() == OK;
    if (coloured_) define_colours();
}

Terminal::~Terminal() {
    for (const int signal_number : fatal_signals) std::signal(signal_number, SIG_DFL);
    endwin();
    delscreen(screen_);
}

Canvas Terminal::canvas() const {
    return {getmaxx(stdscr), getmaxy(stdscr), ascii_};
}

void Terminal::show(const Canvas& canvas) const {
    for (int y = 0; y < canvas.height(); ++y) {
        for (int x = 0; x < canvas.width(); ++x) {
            const Cell& cell = canvas.at(x, y);
            const auto character = static_cast<wchar_t>(cell.character);
            const std::array<wchar_t, 2> text{
                character <= L'~' || ::wcwidth(character) == 1 ? character : L'?', L'\0'};
            cchar_t drawn{};
            setcchar(&drawn, text.data(), attributes_of(cell.style, coloured_),
                     coloured_ ? static_cast<short>(cell.style.tone) : short{0}, nullptr);
            mvadd_wchnstr(y, x, &drawn, 1);
        }
    }
    refresh();
}

std::optional<Key> Terminal::read_key(Duration patience) const {
    pollfd line{.fd = ::fileno(keyboard_.get()), .events = 0, .revents = 0};
    if (::poll(&line, 1, 0) > 0) return keys::hang_up;
    timeout(static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(patience).count()));
    wint_t code = 0;
    const int result = get_wch(&code);
    if (result == ERR) return std::nullopt;
    if (result == KEY_CODE_YES) return special_key(code);
    if (code == '\r') return keys::enter;
    if (code == keys::control('L')) clearok(curscr, true);
    return code == '\b' ? keys::backspace : static_cast<Key>(code);
}

}  // namespace bustap::tui
