#include "analyzer/filter/filter.hpp"

#include <algorithm>

namespace bustap {

void Filter::ask(const Record& record, Dissector& dissector, Answers& answers) const {
    ask_about_content(record, dissector, answers);
    ask_about_the_rest(record, dissector, answers);
}

void Filter::ask_about_content(const Record& record, Dissector& dissector, Answers& answers) const {
    if (!content_depth_) return;
    const Description& description = dissector.describe(record, *content_depth_);
    for (std::size_t i = 0; i < predicates_.size(); ++i) {
        if (predicates_[i].asks_about_content() && predicates_[i].holds(record, description))
            answers[i] = true;
    }
}

void Filter::ask_about_the_rest(const Record& record, Dissector& dissector, Answers& answers) const {
    for (std::size_t i = 0; i < predicates_.size(); ++i) {
        if (!predicates_[i].asks_about_content() && predicates_[i].holds(record, dissector))
            answers[i] = true;
    }
}

bool Filter::holds(const Term& term, const Answers& answers) {
    const auto inner = [&](const Term& part) { return holds(part, answers); };
    switch (term.op) {
        case Term::Op::none_of: return std::ranges::none_of(term.terms, inner);
        case Term::Op::all_of: return std::ranges::all_of(term.terms, inner);
        case Term::Op::any_of: return std::ranges::any_of(term.terms, inner);
        default: return answers[term.predicate];
    }
}

}  // namespace bustap
