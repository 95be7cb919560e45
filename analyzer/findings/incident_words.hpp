#pragma once

#include <span>
#include <string>

#include "analyzer/channel.hpp"
#include "analyzer/episodes/incident.hpp"

namespace bustap {

/// "at 2026-03-02 10:32:07.120", or "at record 12" where there are no times.
std::string moment_of(const Incident& incident, const Channel& channel);

/// When it was, what happened, and what came just before.
std::string incident_text(const Incident& incident, const Channel& channel);

/// What the incidents of one kind and device have in common, as sentences behind a blank; or nothing.
std::string recurrence_of(std::span<const Incident> incidents, Incident::Kind kind,
                          std::optional<Address> address, const Channel& channel);

}  // namespace bustap
