#include "analyzer/findings/diagnosis.hpp"

#include <algorithm>

namespace bustap {

namespace {

Findings diagnose_channel(const ChannelStatistics& statistics) {
    Findings findings;
    if (!diagnose_readability(statistics, findings)) {
        diagnose_presence(statistics, findings);
        diagnose_turn_taking(statistics, findings);
        diagnose_damage(statistics, findings);
        diagnose_reports(statistics, findings);
    }
    diagnose_line(statistics, findings);
    for (Finding& finding : findings) finding.channel = statistics.index();
    return findings;
}

}  // namespace

Findings diagnose(const Statistics& statistics) {
    Findings findings;
    for (const ChannelStatistics& channel : statistics.channels())
        std::ranges::move(diagnose_channel(channel), std::back_inserter(findings));
    std::ranges::stable_sort(findings, std::greater(), &Finding::severity);
    return findings;
}

}  // namespace bustap
