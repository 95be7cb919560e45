#include "capture/live/live_source.hpp"

#include <sys/eventfd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <set>
#include <thread>

#include "base/failure.hpp"
#include "base/file_descriptor.hpp"
#include "base/thread_signals.hpp"
#include "capture/live/live_clock.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr Duration shortest_retry = 250ms;
constexpr Duration longest_retry = 4s;
constexpr Duration retry_past_obstacle = 2s;
constexpr unsigned tries_before_notice = 3;

// Once asked to stop, fetch what the kernel still holds, but not for ever on a busy line.
constexpr int most_reads_after_stop = 256;

class LiveSource final : public Source {
public:
    LiveSource(std::vector<LinkOpener> openers, std::optional<LineSettings> line, Reconnect reconnect)
        : reconnects_(reconnect != Reconnect::never), line_(line.value_or(LineSettings{})) {
        info_.live = true;
        info_.clock = Clock::calendar;
        info_.line = line;
        for (LinkOpener& opener : openers) {
            info_.name += (info_.name.empty() ? "" : " + ") + opener.name;
            Tap tap{.link = opener.open(line_), .since = clock_.now()};
            // Two serial ports are the wires of one bus, but each CAN interface is a bus.
            if (openers.size() > 1 && opener.is_whole_bus) {
                tap.channel = std::make_shared<OnChannel>(
                    OnChannel{opener.name, {.live = true, .clock = Clock::calendar}});
                info_.medium = Medium::can;
            }
            queue_.turn_to(tap.channel);
            tap.link->introduce(tap.channel ? tap.channel->traits : info_, queue_);
            if (tap.channel)
                queue_.push(Retuned{
                    .can_bit_rate =
                        tap.channel->traits.can_bit_rate});  // so that it is known even if it stays silent
            tap.opener = std::move(opener);
            taps_.push_back(std::move(tap));
        }
        reader_ = std::thread([this] { run(); });
    }

    ~LiveSource() override { stop(); }

    const SourceInfo& info() const override { return info_; }

    Input next(Duration patience) override {
        auto input = queue_.pop(patience);
        if (input && std::holds_alternative<End>(*input) && !lost_for_good_.empty())
            throw Failure(
                "{} is gone, and --no-reconnect ends the capture there. Check its cable, and start bustap "
                "again.",
                lost_for_good_);
        return input ? std::move(*input) : Quiet{clock_.now()};
    }

    bool stop() final {
        stopping_ = true;
        ::eventfd_write(wake_.get(), 1);
        if (reader_.joinable()) reader_.join();
        return true;
    }

    void retune(const LineSettings& line) override {
        const std::scoped_lock lock(mutex_);
        wanted_line_ = line;
        ::eventfd_write(wake_.get(), 1);
    }

private:
    struct Tap {
        LinkOpener opener;
        std::unique_ptr<Link> link;
        Timestamp since;  ///< it was opened, or last tried
        Duration retry = shortest_retry;
        std::string obstacle;  ///< why the last try failed, though something was there
        unsigned times_met = 0;
        std::shared_ptr<OnChannel> channel;  ///< null if the source has only one
    };

    void run() {
        leave_signals_to_main_thread();
        while (!stopping_) {
            wait();
            read_all();
            apply_wanted_line();
            for (Tap& tap : taps_) reopen_if_due(tap);
        }
        for (int reads = 0; reads < most_reads_after_stop && read_all(); ++reads) {
        }
        queue_.push(End{});
    }

    void wait() {
        waits_.assign(1, {wake_.get(), POLLIN, 0});
        for (const Tap& tap : taps_) {
            if (tap.link) waits_.push_back({tap.link->descriptor(), POLLIN, 0});
        }
        const bool all_open = waits_.size() == taps_.size() + 1;
        ::poll(waits_.data(), waits_.size(), all_open ? -1 : static_cast<int>(shortest_retry / 1ms));
        eventfd_t ignored = 0;
        if (waits_.front().revents != 0) ::eventfd_read(wake_.get(), &ignored);
    }

    /// False if no link had anything.
    bool read_all() {
        bool any = false;
        for (Tap& tap : taps_) {
            queue_.turn_to(tap.channel);
            const Link::Result result = tap.link ? tap.link->read(queue_, clock_) : Link::Result::nothing;
            any = any || result == Link::Result::data;
            const auto hung_up = [&](const pollfd& wait) {
                return wait.fd == tap.link->descriptor() && (wait.revents & (POLLHUP | POLLERR)) != 0;
            };
            if (result == Link::Result::lost ||
                (tap.link && result == Link::Result::nothing && std::ranges::any_of(waits_, hung_up)))
                lose(tap, clock_.now());
        }
        return any;
    }

    void lose(Tap& tap, Timestamp now) {
        tap.link.reset();
        // A server that accepts and hangs up at once must not fill the capture with events.
        tap.retry = now - tap.since < longest_retry ? std::min(2 * tap.retry, longest_retry) : shortest_retry;
        tap.since = now;
        queue_.push(CaptureEvent{
            .kind = CaptureEvent::Kind::port_lost,
            .time = now,
            .text = tap.opener.name + (reconnects_ ? " is gone; waiting for it to come back" : " is gone")});
        if (reconnects_) return;
        lost_for_good_ = tap.opener.name;
        stopping_ = true;
    }

    void reopen_if_due(Tap& tap) {
        if (tap.link || stopping_ || clock_.now() - tap.since < tap.retry) return;
        queue_.turn_to(tap.channel);
        try {
            tap.link = tap.opener.open(line_);
            queue_.push(CaptureEvent{.kind = CaptureEvent::Kind::port_back,
                                     .time = clock_.now(),
                                     .text = tap.opener.name + " is back"});
            ChannelTraits now;
            tap.link->introduce(now, queue_);
            if (now.medium == Medium::can) queue_.push(Retuned{.can_bit_rate = now.can_bit_rate});
            tap.obstacle.clear();
        } catch (const Absent&) {
            tap.retry = shortest_retry;
            tap.obstacle.clear();
        } catch (const Failure& failure) {
            report_obstacle(tap, failure.what());
        }
        tap.since = clock_.now();
    }

    /// Only if it lasts, since udev takes a moment to give a new port to its group.
    void report_obstacle(Tap& tap, const std::string& obstacle) {
        tap.times_met = std::exchange(tap.obstacle, obstacle) == obstacle ? tap.times_met + 1 : 1;
        if (tap.times_met == tries_before_notice)
            queue_.push(Notice{fmt::format("still waiting for {}: {}", tap.opener.name, obstacle)});
        tap.retry = tap.times_met < tries_before_notice ? shortest_retry : retry_past_obstacle;
    }

    void apply_wanted_line() {
        std::unique_lock lock(mutex_);
        const auto wanted = std::exchange(wanted_line_, std::nullopt);
        lock.unlock();
        if (!wanted) return;
        if (const auto refusal = retune_all(*wanted)) {
            // If a port cannot go back either, it is gone, which the next read shows.
            retune_all(line_);
            if (refusals_told_.insert(*refusal).second) queue_.push(Notice{*refusal});
        } else {
            line_ = *wanted;
        }
        queue_.push(Retuned{line_});
    }

    /// Returns why a port has refused, if one has.
    std::optional<std::string> retune_all(const LineSettings& line) {
        std::optional<std::string> refusal;
        for (const Tap& tap : taps_) {
            try {
                if (tap.link) tap.link->retune(line);
            } catch (const Failure& failure) {
                refusal = failure.what();
            }
        }
        return refusal;
    }

    const bool reconnects_;
    const LiveClock clock_{};
    const FileDescriptor wake_{::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    SourceInfo info_;
    ArrivalQueue queue_;
    std::atomic<bool> stopping_ = false;
    std::mutex mutex_;
    std::optional<LineSettings> wanted_line_;

    // The reader's own, once it runs:
    LineSettings line_;
    std::vector<Tap> taps_;
    std::vector<pollfd> waits_;
    std::set<std::string> refusals_told_;
    std::string lost_for_good_;  ///< read only once the queue has brought End
    std::thread reader_;
};

}  // namespace

Link::Result result_of_empty_read(long count) {
    return count < 0 && (errno == EAGAIN || errno == EINTR) ? Link::Result::nothing : Link::Result::lost;
}

std::unique_ptr<Source> listen_on(std::vector<LinkOpener> openers, std::optional<LineSettings> line,
                                  Reconnect reconnect) {
    return std::make_unique<LiveSource>(std::move(openers), line, reconnect);
}

}  // namespace bustap
