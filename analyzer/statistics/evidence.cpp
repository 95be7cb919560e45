#include "analyzer/statistics/evidence.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace bustap {

void Evidence::add(const Record& record) {
    if (++count == 1) first = record.time;
    last = record.time;
    if (records.size() < most_records) records.push_back(record.n);
}

void Evidence::add(const Record& record, std::string_view text) {
    add(record);
    const auto known = std::ranges::find(texts, text, &Text::text);
    if (known != texts.end()) {
        ++known->count;
    } else if (texts.size() < most_texts) {
        texts.push_back({std::string(text), 1});
    } else {
        ++unlisted;
    }
}

void Evidence::merge(const Evidence& other) {
    count += other.count;
    records.insert(records.end(), other.records.begin(), other.records.end());
    std::ranges::sort(records);
    records.resize(std::min(records.size(), most_records));
}

std::string Evidence::listing() const {
    std::string list;
    for (const Text& entry : texts) {
        list.append(list.empty() ? "" : "; ").append(entry.text);
        if (entry.count > 1 && entry.count < count)
            list += fmt::format(" ({})", counted(entry.count, "time"));
    }
    if (unlisted > 0) list += fmt::format("; and {} more", with_commas(unlisted));
    return list;
}

}  // namespace bustap
