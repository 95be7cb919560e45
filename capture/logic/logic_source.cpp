#include "capture/logic/logic_source.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/files/file_source.hpp"
#include "capture/logic/sigrok_archive.hpp"
#include "capture/logic/soft_uart.hpp"

namespace bustap {
namespace {

constexpr std::size_t largest_file = 256U << 20U;
constexpr std::size_t edges_to_study = 20'000;

struct Probe {
    unsigned bit = 0;
    std::string name;
    Signal signal;
    UartFit fit;
};

/// The first edges of each probe that has any.
std::vector<Probe> study(SigrokArchive& archive, const std::optional<LineSettings>& line) {
    std::vector<Probe> probes;
    for (const auto& [bit, name] : archive.probes()) probes.push_back({bit, name});
    const auto on_change = [&](std::uint64_t sample, std::uint64_t levels) {
        for (Probe& probe : probes) {
            Signal& signal = probe.signal;
            const bool level = (levels >> probe.bit & 1U) != 0;
            if (sample == 0) signal.first_level = level;
            if (level != (signal.first_level != (signal.edges.size() % 2 == 1)) &&
                signal.edges.size() < edges_to_study)
                signal.edges.push_back(sample);
        }
    };
    const auto has_enough = [](const Probe& probe) { return probe.signal.edges.size() == edges_to_study; };
    const auto is_undecided = [&](const Probe& probe) {
        return !probe.signal.edges.empty() && !has_enough(probe);
    };
    while ((std::ranges::none_of(probes, has_enough) || std::ranges::any_of(probes, is_undecided)) &&
           archive.read_some(on_change)) {
    }
    std::erase_if(probes, [](const Probe& probe) { return probe.signal.edges.size() < 2; });
    for (Probe& probe : probes) {
        probe.signal.end = has_enough(probe) ? probe.signal.edges.back() : archive.samples_read();
        probe.fit = fit_uart(probe.signal, archive.sample_rate(), line);
    }
    archive.rewind();
    return probes;
}

/// The two directions of a link have the same settings, and never have an edge within a character of each
/// other.
bool are_two_directions(const Probe& first, const Probe& second, double sample_rate) {
    const double character = to_seconds(first.fit.settings.line.character_time()) * sample_rate;
    const auto has_neighbour = [&](std::uint64_t edge) {
        const auto next = std::ranges::lower_bound(second.signal.edges, edge);
        return next != second.signal.edges.end() && static_cast<double>(*next - edge) < character / 2;
    };
    return first.fit.settings.line == second.fit.settings.line &&
           20 * static_cast<std::size_t>(std::ranges::count_if(first.signal.edges, has_neighbour)) <
               first.signal.edges.size();
}

std::string names_of(const std::vector<Probe>& probes) {
    std::vector<std::string_view> names(probes.size());
    std::ranges::transform(probes, names.begin(),
                           [](const Probe& probe) { return std::string_view(probe.name); });
    return join(names);
}

std::vector<Probe> choose(std::vector<Probe> active, const std::vector<std::string>& wanted,
                          double sample_rate, const std::string& file) {
    if (active.empty())
        throw Failure(
            "no probe in {} ever changes. Check the probe's contact and its threshold, and capture again.",
            file);
    std::vector<Probe> chosen;
    for (const std::string& list : wanted) {
        for (const std::string_view name : split(list, ",")) {
            const auto probe = std::ranges::find_if(
                active, [&](const Probe& candidate) { return to_lower(candidate.name) == to_lower(name); });
            if (probe == active.end())
                throw Failure("{} has no active channel {}. Give --channel one of: {}", file, name,
                              names_of(active));
            chosen.push_back(*probe);
        }
    }
    if (chosen.size() > 2) throw Failure("--channel can name two channels at most: one for each direction.");
    if (!chosen.empty() || active.size() == 1) return chosen.empty() ? active : chosen;
    std::ranges::copy_if(active, std::back_inserter(chosen),
                         [](const Probe& probe) { return probe.fit.is_convincing(); });
    if (chosen.size() == 1 || (chosen.size() == 2 && are_two_directions(chosen[0], chosen[1], sample_rate)))
        return chosen;
    throw Failure(
        "{} has several active channels: {}. Choose with --channel NAME, twice for one in each direction.",
        file, names_of(chosen.empty() ? active : chosen));
}

ByteSpan whole(InputFile& file) {
    if (!file.fill_all(largest_file))
        throw Failure("{} is larger than {} MiB. Save a shorter stretch of it.", file.name(),
                      largest_file >> 20U);
    return file.buffered();
}

class LogicSource final : public FileSource {
public:
    LogicSource(InputFile file, SourceInfo info, const FileOptions& options)
        : FileSource(std::move(file), std::move(info)), archive_(whole(file_), info_.name) {
        const double sample_rate = archive_.sample_rate();
        const std::vector<Probe> probes =
            choose(study(archive_, options.line), options.channels, sample_rate, info_.name);
        const UartSettings& settings = probes.front().fit.settings;
        if (sample_rate < 2.0 * settings.line.bit_rate) {
            throw Failure(
                "{} has fewer than two samples a bit at {}. Check -b, or capture again at a higher sample "
                "rate.",
                info_.name, to_string(settings.line));
        }
        for (const Probe& probe : probes)
            wires_.push_back(
                {probe.bit, SoftUart({settings.line, probe.fit.settings.inverted}, sample_rate)});
        info_.format += fmt::format(": channel {}, {}{}", names_of(probes), to_string(settings.line),
                                    settings.inverted ? ", inverted" : "");
        info_.line = settings.line;
        info_.clock = Clock::relative;
        info_.resolution = time_of(1).time_since_epoch();
        info_.wire_timing = true;
    }

    std::optional<double> progress() const override { return archive_.share_read(); }

private:
    struct Receiver {
        unsigned bit;
        SoftUart uart;
    };

    Input read(Duration /*patience*/) override {
        if (characters_.empty() && !ended_) {
            ended_ = !archive_.read_some(
                [this](std::uint64_t sample, std::uint64_t levels) { advance(sample, levels); });
            if (ended_) advance(archive_.samples_read(), levels_);
        }
        if (characters_.empty()) return ended_ ? Input(End{}) : Chunk{};
        const auto [character, wire] = characters_.front();
        characters_.pop_front();
        byte_ = character.byte;
        const Timestamp start = time_of(character.start);
        return Chunk{{&byte_, 1},
                     start,
                     start + info_.line.value_or(LineSettings{}).character_time(),
                     character.has_error,
                     wire};
    }

    void advance(std::uint64_t sample, std::uint64_t levels) {
        levels_ = levels;
        for (std::size_t i = 0; i < wires_.size(); ++i) {
            const auto character = wires_[i].uart.advance(sample, (levels >> wires_[i].bit & 1U) != 0);
            if (character)
                characters_.emplace_back(*character, static_cast<Wire>(wires_.size() == 1 ? 0 : i + 1));
        }
    }

    Timestamp time_of(std::uint64_t sample) const {
        return Timestamp(Duration(std::llround(static_cast<double>(sample) * 1e9 / archive_.sample_rate())));
    }

    SigrokArchive archive_;
    std::vector<Receiver> wires_;
    std::uint64_t levels_ = 0;
    std::deque<std::pair<Character, Wire>> characters_;
    std::uint8_t byte_ = 0;
    bool ended_ = false;
};

}  // namespace

bool is_zip(ByteSpan head) {
    return as_text(head).starts_with("PK\x03\x04");
}

std::unique_ptr<Source> read_logic(InputFile file, SourceInfo info, const FileOptions& options) {
    return std::make_unique<LogicSource>(std::move(file), std::move(info), options);
}

}  // namespace bustap
