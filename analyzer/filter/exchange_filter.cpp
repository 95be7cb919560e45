#include "analyzer/filter/exchange_filter.hpp"

#include <algorithm>

namespace bustap {
namespace {

constexpr std::size_t passed_requests_kept = 16;

}  // namespace

void ExchangeFilter::add(const Record& record) {
    Filter::Answers answers;
    filter_.ask(record, dissector_, answers);
    for (Waiting& earlier : waiting_) {
        if (earlier.record->n == record.request) {
            answers = earlier.answers |= answers;
            earlier.decided = true;
        } else if ((record.breaks_capture() && record.channel == earlier.record->channel) ||
                   (record.is_request() && record.slot == earlier.record->slot)) {
            earlier.decided = true;
        }
    }
    const bool awaits_reply =
        record.is_request() && (record.reply != Reply::none || !record.frame.is_intact());
    waiting_.push_back({KeptRecord(record), answers, !awaits_reply});
    if (waiting_.size() > most_waiting) waiting_.front().decided = true;
    release();
}

void ExchangeFilter::finish() {
    for (Waiting& waiting : waiting_) waiting.decided = true;
    release();
}

void ExchangeFilter::release() {
    for (; !waiting_.empty() && waiting_.front().decided; waiting_.pop_front()) {
        const Record& record = waiting_.front().record.get();
        const bool passes = filter_.passes(waiting_.front().answers) ||
                            std::ranges::count(passed_requests_, record.request) > 0;
        if (passes && record.is_request()) passed_requests_.push_back(record.n);
        if (passed_requests_.size() > passed_requests_kept) passed_requests_.pop_front();
        verdict_(record, passes);
    }
}

}  // namespace bustap
