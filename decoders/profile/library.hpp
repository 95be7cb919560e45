#pragma once

#include <deque>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/embedded_file.hpp"
#include "decoders/profile/profile.hpp"

namespace bustap {

/// The files in decoders/profiles.
std::span<const EmbeddedFile> builtin_profiles();

/// All profiles that are loaded, starting with the built-in ones.
class Library {
public:
    static constexpr std::size_t largest_profile = 4U << 20U;

    struct File {
        std::string name;
        std::string text;
    };

    Library();
    Library(const Library&) = delete;
    Library& operator=(const Library&) = delete;

    /// Compiles the files, which may extend each other. A profile replaces an earlier one of its name.
    /// Returns them in the order of the files. Throws Failure.
    std::vector<const Profile*> load(const std::vector<File>& files);

    /// Null if there is none of that name.
    const Profile* find(std::string_view name) const;

    /// By name.
    std::vector<const Profile*> all() const;

    /// The device profiles for a protocol, the last loaded first.
    std::span<const Profile* const> devices(const Protocol& protocol) const;

private:
    void compile(Profile& profile, std::vector<Profile*>& waiting);
    void inherit(Profile& profile, const Node& name, std::vector<Profile*>& waiting);
    void publish(const Profile& profile);

    std::deque<Profile> profiles_;
    std::map<std::string, const Profile*, std::less<>> by_name_;
    std::map<const Protocol*, std::vector<const Profile*>> devices_;
};

}  // namespace bustap
