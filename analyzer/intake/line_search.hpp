#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "analyzer/intake/serial_detector.hpp"

namespace bustap {

/// Finds a port's settings by listening: it tries the usual ones, the likeliest first, until frames check
/// out.
class LineSearch {
public:
    /// What to do next.
    struct Step {
        std::optional<LineSettings> retune;
        bool found = false;         ///< with the settings to retune to, or else with the present ones
        bool knows_parity = false;  ///< from the bytes themselves, whatever the driver reports
    };

    /// The settings to start with.
    static LineSettings first();

    /// `capture.line` is what the port listens with.
    explicit LineSearch(const Channel& channel);

    Step add(const Chunk& chunk);
    Step idle_until(Timestamp time);

    /// The port has taken the settings, or has refused them and kept its own.
    Step retuned();

    /// Whether all the usual settings have been tried at least once.
    bool went_round() const { return trials_ >= candidates_; }

private:
    struct Trial {
        std::unique_ptr<FramingTrial> candidates;
        std::optional<Timestamp> first_byte;
        Timestamp last_byte;
        std::size_t line_errors = 0;
        std::size_t with_top_bit = 0;
        std::size_t with_even_parity = 0;
    };

    Step judge(const Framing* winner, Timestamp now);
    std::optional<LineSettings> settings_by_top_bit() const;
    Step move_on();
    Step move_to(const LineSettings& line);

    const Channel& channel_;
    std::size_t candidates_;
    std::size_t trials_ = 0;
    Trial trial_;
    std::optional<LineSettings> awaited_;

    // Frames check out under a wrong parity too, but with line errors. So once the rate is right:
    std::vector<LineSettings> parities_left_;
    std::optional<std::pair<double, LineSettings>> cleanest_;  ///< its share of line errors
};

}  // namespace bustap
