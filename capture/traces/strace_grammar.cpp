// strace's record of a program's reads and writes.

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "capture/traces/byte_runs.hpp"
#include "capture/traces/formats.hpp"
#include "capture/traces/log_clock.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_unfinished = 1024;

struct Call {
    std::string process;
    std::optional<Stamp> stamp;
    std::string name;
    std::string arguments;  ///< and the result

    bool is_transfer() const { return name == "read" || name == "write"; }
    int descriptor() const {
        return parse_number<int>(arguments.substr(0, arguments.find_first_not_of("0123456789"))).value_or(-1);
    }

    /// The first string among the arguments, and whether strace has cut it short.
    std::optional<std::pair<Bytes, bool>> string() const {
        std::string_view rest =
            std::string_view(arguments).substr(std::min(arguments.find('"'), arguments.size()));
        const auto bytes = rest.empty() ? std::nullopt : take_string_literal(rest);
        return bytes ? std::optional(std::pair(*bytes, rest.starts_with("..."))) : std::nullopt;
    }

    std::vector<std::string_view> result_words() const {
        const std::size_t equals = arguments.rfind(" = ");
        return equals == std::string::npos ? std::vector<std::string_view>()
                                           : split(std::string_view(arguments).substr(equals + 3), " <>");
    }

    std::optional<long> result() const {
        return result_words().empty() ? std::nullopt : parse_number<long>(result_words().front());
    }

    /// With -T.
    Duration duration() const {
        return result_words().size() > 1 && arguments.ends_with('>')
                   ? parse_seconds(result_words().back()).value_or(Duration{})
                   : Duration{};
    }
};

/// A call that another process interrupted comes in two lines; "<... read resumed>" gives the second.
std::optional<Call> parse_call(std::string_view line) {
    Call call;
    line = trim(line);
    if (line.starts_with("[pid")) line = trim(line.substr(4));
    const std::size_t digits = line.find_first_not_of("0123456789");
    if (digits != std::string_view::npos && digits > 0 && (line[digits] == ' ' || line[digits] == ']')) {
        call.process = line.substr(0, digits);
        line = trim(line.substr(digits + 1));
    }
    const bool is_resumed = contains(line.substr(0, 40), "<... ");
    const std::size_t end = line.find(is_resumed ? " resumed>" : "(");
    if (end == std::string_view::npos || end == 0) return std::nullopt;
    const std::size_t start = line.find_last_of(' ', end - 1) + 1;
    call.stamp = find_stamp(std::string(line.substr(0, start)) + "call");
    call.name = to_lower(line.substr(start, end - start));
    call.arguments = is_resumed ? line.substr(end + 9) : line.substr(end + 1);
    if (is_resumed) call.name.insert(0, "+");
    return call;
}

bool is_port(std::string_view path) {
    return (path.starts_with("/dev/tty") && path != "/dev/tty") || path.starts_with("/dev/pts/") ||
           path.starts_with("/dev/serial") || path.starts_with("/dev/rfcomm");
}

/// Follows which descriptors are a port, and which are known to be something else.
class Descriptors {
public:
    void follow(const Call& call) {
        const auto path = call.name.starts_with("open") ? call.string() : std::nullopt;
        const auto opened = static_cast<int>(call.result().value_or(-1));
        // A link to a port can have any name, but only a terminal is opened so.
        if (path && opened >= 0 && opened < 0xFFFF)
            known_[opened] = is_port(as_text(path->first)) || contains(call.arguments, "O_RDWR|O_NOCTTY");
        if (call.descriptor() <= 2 || call.descriptor() >= 0xFFFF) return;
        if (call.name == "ioctl" && contains(call.arguments, "TCSETS")) known_[call.descriptor()] = true;
        if (call.name == "close") known_.erase(call.descriptor());
        // With -y, each descriptor carries its path.
        const std::size_t bracket = call.arguments.find_first_not_of("0123456789");
        if (!call.is_transfer() || bracket == std::string::npos || call.arguments[bracket] != '<') return;
        const std::string quoted =
            '"' + call.arguments.substr(bracket + 1, call.arguments.find('>') - bracket - 1) + '"';
        std::string_view text = quoted;
        known_[call.descriptor()] = is_port(as_text(take_string_literal(text).value_or(Bytes())));
    }

    /// Nothing if it is not known.
    std::optional<bool> is_a_port(int descriptor) const {
        const auto found = known_.find(descriptor);
        return found == known_.end() ? std::nullopt : std::optional(found->second);
    }

private:
    std::map<int, bool> known_;
};

bool is_loader_reading(const Call& call) {
    const auto data = call.string();
    return data && as_text(data->first).starts_with("\177ELF");
}

class StraceGrammar final : public Grammar {
public:
    StraceGrammar(Head head, Trace& trace) : trace_(trace), clock_(study(head), trace) {}

    void read(std::string_view line) override {
        const auto call = whole_call(line);
        if (!call) return;
        if (call->stamp) clock_.advance(*call->stamp);
        descriptors_.follow(*call);
        if (!call->is_transfer() || !is_wanted(*call)) return;
        const auto data = call->string();
        const auto result = call->result();
        if (!result && !contains(call->arguments, " = ?") && !contains(call->arguments, "<detached"))
            throw trace_.mistake("this call has no result. Remove the line.");
        if (result.value_or(0) <= 0) return;
        if (!data)
            throw trace_.mistake(
                "strace has not shown the data. Capture again with: strace -xx -ttt -T -s 4096");
        // The stamp is from when the call began, and a read ends when its bytes are there.
        const Timestamp time = clock_.now() + (call->name == "read" ? call->duration() : Duration{});
        const auto size = static_cast<std::size_t>(*result);
        if (call->name == "write") reading_side_ = Side::received;
        trace_.add_bytes_from(call->name == "write" ? Side::sent : reading_side_, slice(data->first, 0, size),
                              time);
        if (size > data->first.size())
            trace_.add_gap(time, size - data->first.size(),
                           "strace has cut the data short; capture again with -s 4096");
    }

private:
    std::optional<Call> whole_call(std::string_view line) {
        auto call = parse_call(line);
        if (call && call->arguments.ends_with("<unfinished ...>")) {
            if (unfinished_.size() >= most_unfinished) unfinished_.clear();
            call->arguments.resize(call->arguments.rfind('<'));
            unfinished_[call->process] = *call;
            return std::nullopt;
        }
        if (!call || !call->name.starts_with('+')) return call;
        // strace leaves out the number of a process for as long as there is only one.
        const auto begun = unfinished_.extract(unfinished_.contains(call->process) ? call->process : "");
        if (!begun) return std::nullopt;
        begun.mapped().arguments += call->arguments;
        return begun.mapped();
    }

    bool is_wanted(const Call& call) {
        const std::string number = std::to_string(call.descriptor());
        const auto is_a_port = descriptors_.is_a_port(call.descriptor());
        if (is_loader_reading(call)) return false;
        if (!trace_.options.channels.empty())
            return (is_a_port != false || !sees_port_) && trace_.turn_to(number);
        return (is_a_port ? *is_a_port : unexplained_ == call.descriptor()) && trace_.turn_to(number);
    }

    /// Among descriptors of which nothing else is known, the one that is both read and written.
    std::optional<int> likely_port(const std::set<int>& read, const std::set<int>& written) const {
        std::set<int> candidates;
        std::ranges::set_intersection(read, written, std::inserter(candidates, candidates.end()));
        if (candidates.empty())
            std::ranges::set_union(read, written, std::inserter(candidates, candidates.end()));
        if (candidates.size() > 1 && trace_.options.channels.empty()) {
            throw Failure(
                "{} does not show which descriptor is the port. Choose with --channel {} or --channel {}.",
                trace_.info.name, *candidates.begin(), *std::next(candidates.begin()));
        }
        return candidates.empty() ? std::nullopt : std::optional(*candidates.begin());
    }

    /// Finds the port where the trace does not show it being opened, and returns the stamps.
    std::vector<Stamp> study(Head head) {
        std::vector<Stamp> stamps;
        Descriptors descriptors;
        std::set<int> read;
        std::set<int> written;
        bool has_durations = false;
        for (const std::string& line : head) {
            if (const auto part = parse_call(line); part && part->stamp) stamps.push_back(*part->stamp);
            const auto call = whole_call(line);
            if (!call) continue;
            has_durations = has_durations || call->duration() > Duration{};
            descriptors.follow(*call);
            const auto is_a_port = descriptors.is_a_port(call->descriptor());
            sees_port_ = sees_port_ || (call->is_transfer() && is_a_port == true);
            if (call->is_transfer() && !is_a_port && call->descriptor() > 2 && !is_loader_reading(*call))
                (call->name == "read" ? read : written).insert(call->descriptor());
        }
        unfinished_.clear();
        if (!sees_port_) unexplained_ = likely_port(read, written);
        if (!std::ranges::is_sorted(stamps, {}, [](const Stamp& stamp) {
                return stamp.is_time_of_day || stamp.time > std::chrono::seconds(100'000)
                           ? Duration{}
                           : stamp.time + stamp.fraction;
            }))
            stamps.clear();
        if (!stamps.empty() && !has_durations)
            trace_.add_notice(
                "durations",
                "without strace -T, a read that waited is timed too early, so latencies may be too short");
        return stamps;
    }

    Trace& trace_;
    Descriptors descriptors_;
    std::map<std::string, Call> unfinished_;
    bool sees_port_ = false;
    Side reading_side_ = Side::unknown;  ///< a program that never writes may hear both sides
    std::optional<int> unexplained_;
    LogClock clock_;  ///< last, since `study` sets the others while it is made
};

bool is_strace(Head head) {
    return std::ranges::any_of(head, [](const std::string& line) {
        const auto call = parse_call(line);
        return call && ((call->is_transfer() && call->descriptor() >= 0 && call->string()) ||
                        ((call->name == "execve" || call->name == "openat") && call->result()));
    });
}

}  // namespace

constinit const TraceFormat strace_format{"strace", "strace's output", is_strace,
                                          make_grammar<StraceGrammar>};

}  // namespace bustap
