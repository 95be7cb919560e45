#include "analyzer/filter/exchange_filter.hpp"

#include <algorithm>
#include <utility>

namespace bustap {
namespace {

constexpr std::size_t passed_requests_kept = 16;

}  // namespace

Filter::Answers ContentQuestions::ask(const Record& record, Dissector& dissector) {
    if (!filter_.needs_content()) return {};
    return known_.of(record, [&](const Record& content, Filter::Answers& answers) {
        filter_.ask_about_content(content, dissector, answers.reset());
        return true;
    });
}

void ExchangeFilter::add(const Record& record, Filter::Answers answers) {
    filter_.ask_about_the_rest(record, dissector_, answers);
    for (Waiting& earlier : waiting()) {
        if (earlier.record->n == record.request) {
            answers = earlier.answers |= answers;
            earlier.decided = true;
        } else if ((record.breaks_capture() && record.channel == earlier.record->channel) ||
                   (record.is_request() && record.slot == earlier.record->slot)) {
            earlier.decided = true;
        }
    }
    if (waiting().size() == most_waiting) waiting().front().decided = true;
    release();
    const bool awaits_reply =
        record.is_request() && (record.reply != Reply::none || !record.frame.is_intact());
    if (!awaits_reply && waiting().empty()) return judge(record, answers);
    if (end_waiting_ == places_.size()) places_.emplace_back();
    Waiting& place = places_[end_waiting_++];
    place.record.keep(record);
    place.answers = answers;
    place.decided = !awaits_reply;
}

void ExchangeFilter::finish() {
    for (Waiting& open : waiting()) open.decided = true;
    release();
}

void ExchangeFilter::release() {
    while (!waiting().empty() && waiting().front().decided) {
        const Waiting& first = places_[first_waiting_++];
        judge(first.record.get(), first.answers);
    }
    if (first_waiting_ < waiting().size()) return;
    for (std::size_t i = 0; i < waiting().size(); ++i) std::swap(places_[i], waiting()[i]);
    end_waiting_ -= std::exchange(first_waiting_, 0);
}

void ExchangeFilter::judge(const Record& record, const Filter::Answers& answers) {
    const bool passes = filter_.passes(answers) || std::ranges::count(passed_requests_, record.request) > 0;
    if (passes && record.is_request()) passed_requests_.push_back(record.n);
    if (passed_requests_.size() > passed_requests_kept) passed_requests_.pop_front();
    verdict_(record, passes);
}

}  // namespace bustap
