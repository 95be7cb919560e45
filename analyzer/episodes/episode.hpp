#pragma once

#include <map>
#include <optional>
#include <vector>

#include "analyzer/episodes/shape.hpp"
#include "base/time.hpp"
#include "decoders/address.hpp"

namespace bustap {

/// One thing that went wrong, with its shape and its place in the order of events. A turn is a request and
/// all that comes before the next one.
struct Episode {
    enum class Kind : std::uint8_t {
        silent,       ///< no reply came
        garbled,      ///< something came in its place
        bad_request,  ///< the request itself is damaged
        misheard,     ///< the device says that the request reached it damaged
        stray,        ///< junk beside the frames, which harmed none
        out_of_turn,  ///< a sound reply that the open request did not ask for
    };

    /// The latest request before this turn that got no sound reply, if it was just before.
    struct Forerunner {
        Address address;
        bool was_silent = false;
    };

    Kind kind = Kind::silent;
    std::optional<Address> address;  ///< who was asked; of a reply out of turn, who sent it
    std::uint64_t poll = 0;          ///< see Poll::key
    std::uint64_t turn = 0;
    std::uint64_t record = 0;
    Timestamp time;
    std::uint8_t attempt = 0;
    bool is_probe = false;
    bool follows_frame = false;  ///< a stray of a few bytes, as soon as a driver had let go
    std::optional<Forerunner> forerunner;
    DamageShape shape;
    std::uint64_t weight = 1;  ///< it also stands for those of its kind that were not kept

    bool is_damage() const { return kind != Kind::silent && kind != Kind::out_of_turn; }
    bool harms_frame() const { return is_damage() && kind != Kind::stray; }
    bool is_failed_request() const { return kind == Kind::silent || kind == Kind::garbled; }

    /// In the device's own turn, or in the wake of one that it left without a sound reply.
    bool involves(Address device) const {
        return address == device || (forerunner && forerunner->address == device);
    }
};

/// Keeps an even sample of the episodes of each kind and device, so that a constant fault cannot crowd out a
/// rare one. The weights add up to the exact count.
class EpisodeLog {
public:
    static constexpr std::size_t most_of_a_kind = 96;

    /// Returns the episode in its place, so that its shape can be added; null if it was only counted.
    Episode* add(const Episode& episode);

    /// The device's last silence has ended in a reply after all.
    void take_back_silence(Address address);

    /// In the order of their records.
    std::vector<Episode> all() const;

private:
    struct Sample {
        std::vector<Episode> kept;
        std::uint64_t step = 1;
    };

    std::map<std::pair<Episode::Kind, std::optional<Address>>, Sample> samples_;
};

}  // namespace bustap
