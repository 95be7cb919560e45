#include "tui/run.hpp"

#include "base/failure.hpp"
#include "tui/screen.hpp"
#include "tui/terminal.hpp"

namespace bustap::tui {
namespace {

using namespace std::chrono_literals;
using Steady = std::chrono::steady_clock;

constexpr Duration work_between_keys = 12ms;
constexpr Duration redraw_interval = 80ms;
constexpr Duration live_poll_interval = 50ms;

/// Shares one thread between the keyboard, the input and the screen.
class Loop {
public:
    explicit Loop(const Setup& setup)
        : setup_(setup),
          workspace_(setup.session.capture(), setup.library, setup.history_size),
          context_{workspace_, Catalogue(setup.library),
                   [&setup](const Assignment& assignment) { setup.session.assign(assignment); }},
          screen_(context_, setup.paced, setup.time_style),
          status_{.paced = setup.paced} {
        workspace_.select({setup.filter});
        setup.session.attach(workspace_);
    }

    Loop(const Loop&) = delete;
    Loop& operator=(const Loop&) = delete;
    ~Loop() { setup_.session.detach(workspace_); }

    std::string run() {
        for (bool quit = false; !quit && !setup_.stopping;) {
            const bool busy = work();
            draw_if_due(busy);
            const Duration idle_patience = setup_.session.ended() ? 500ms : live_poll_interval;
            const auto key = terminal_.read_key(busy ? 0ms : idle_patience);
            if (!key) continue;
            quit = !screen_.handle(*key);
            last_drawn_ = {};
            changed_ = true;
        }
        while (context_.saving && context_.saving()) {
        }
        return status_.alarm;
    }

private:
    /// True if there is more to do at once.
    bool work() {
        const auto deadline = Steady::now() + work_between_keys;
        bool busy = true;
        while (busy && Steady::now() < deadline) {
            busy = read_input();
            // All of it, since the list must not fall behind the input; but a new filter must not starve the
            // input.
            for (int step = 0; step < 8 && workspace_.work(setup_.session.ended()); ++step) busy = true;
            for (std::function<bool()>* const task : {&context_.search, &context_.saving}) {
                if (!*task) continue;
                if (!(*task)()) *task = nullptr;
                busy = true;
            }
            changed_ = changed_ || busy;
        }
        guarded([this] { status_.output = setup_.tend_output(); });
        return busy;
    }

    bool read_input() {
        if (setup_.session.ended() || (workspace_.is_starting_over() && !workspace_.capture().source.live))
            return false;
        const std::uint64_t records = workspace_.history().end();
        bool busy = true;
        guarded([&] {
            for (int step = 0; step < 64 && busy && workspace_.history().end() < records + 512; ++step) {
                busy = setup_.session.step(0ms) == Session::Progress::busy;
            }
        });
        return busy || setup_.session.ended();
    }

    /// What has been read is still worth looking at, so a failure does not end the screen.
    void guarded(const std::function<void()>& action) {
        try {
            action();
        } catch (const Failure& failure) {
            status_.alarm = failure.what();
            changed_ = true;
        }
    }

    void draw_if_due(bool busy) {
        for (const std::string& notice : std::exchange(setup_.notices, {})) {
            const bool is_short = context_.message.size() + notice.size() < 200 &&
                                  !workspace_.capture().channels.front().seeking_line;
            context_.say(context_.message.empty() || !is_short ? notice : context_.message + "; " + notice);
            changed_ = true;
        }
        const bool keeps_changing = busy || !setup_.session.ended();
        if (!changed_ || (keeps_changing && Steady::now() - last_drawn_ < redraw_interval)) return;
        status_.ended = setup_.session.ended();
        status_.share_read = setup_.session.share_read();
        Canvas canvas = terminal_.canvas();
        screen_.draw(canvas, status_);
        terminal_.show(canvas);
        last_drawn_ = Steady::now();
        changed_ = false;
    }

    const Setup& setup_;
    Terminal terminal_;
    Workspace workspace_;
    ViewContext context_;
    Screen screen_;
    Status status_;
    bool changed_ = true;
    Steady::time_point last_drawn_;
};

}  // namespace

std::string run(const Setup& setup) {
    return Loop(setup).run();
}

}  // namespace bustap::tui
