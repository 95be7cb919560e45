#include "output/recording/trigger.hpp"

namespace bustap {

Trigger::Trigger(const Filter& filter, Duration before, Duration after, Dissector& dissector,
                 RecordSink& next)
    : before_(before),
      after_(after),
      capture_(dissector.capture()),
      next_(next),
      filter_stage_(filter, dissector,
                    [this](const Record& record, bool matches) { take(record, matches); }) {}

void Trigger::take(const Record& record, bool matches) {
    const Timestamp now = time_of(record);
    // A window neither begins nor ends in the middle of an exchange.
    while (!held_.empty() && (now - time_of(held_.front().get()) > before_ || held_.front()->request != 0 ||
                              held_.size() >= most_held)) {
        held_.pop_front();
    }
    if (matches) open_until_ = now + after_;
    const bool completes_exchange = record.request != 0 && record.request <= last_passed_ && held_.empty();
    if (!matches && !completes_exchange && now > open_until_.value_or(Timestamp::min())) {
        held_.emplace_back(record);
        return;
    }
    mark_cut_before(held_.empty() ? record : held_.front().get());
    for (; !held_.empty(); held_.pop_front()) next_.add(held_.front().get());
    next_.add(record);
    last_passed_ = record.n;
}

/// Without it, the time between two windows would count as a pause of the bus.
void Trigger::mark_cut_before(const Record& record) {
    if (last_passed_ == 0 || record.n == last_passed_ + 1 || before_ + after_ == Duration{}) return;
    for (std::size_t channel = 0; channel < capture_.channels.size(); ++channel) {
        Record cut{
            {.kind = Kind::left_out, .channel = static_cast<ChannelIndex>(channel), .time = record.time}};
        cut.n = record.n - 1;
        next_.add(cut);
    }
}

Timestamp Trigger::time_of(const Record& record) const {
    return capture_.is_timed() ? record.time
                               : Timestamp(Duration(std::chrono::seconds(1)) / records_per_second *
                                           static_cast<Duration::rep>(record.n));
}

void Trigger::finish() {
    filter_stage_.finish();
    next_.finish();
}

}  // namespace bustap
