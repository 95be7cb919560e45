#pragma once

#include <cstdio>
#include <memory>
#include <optional>

#include "base/time.hpp"
#include "tui/canvas.hpp"
#include "tui/key.hpp"

struct screen;

namespace bustap::tui {

/// The terminal in full-screen mode, for as long as this lives. The only user of ncurses.
class Terminal {
public:
    /// Throws Failure if there is no terminal that can do it.
    Terminal();
    Terminal(const Terminal&) = delete;
    Terminal& operator=(const Terminal&) = delete;
    ~Terminal();

    /// An empty one of the terminal's present size.
    Canvas canvas() const;

    void show(const Canvas& canvas) const;

    /// Nothing if no key comes in time.
    std::optional<Key> read_key(Duration patience) const;

private:
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> keyboard_;  ///< standard input may be the capture
    ::screen* screen_ = nullptr;
    bool ascii_ = true;
    bool coloured_ = false;
};

}  // namespace bustap::tui
