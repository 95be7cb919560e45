#pragma once

// A memo is what a decoder knew when a frame came: one plain struct, then any bytes. It never leaves the
// process.

#include <cstring>
#include <type_traits>

#include "base/bytes.hpp"

namespace bustap {

template <typename Head>
void write_memo(Bytes& memo, const Head& head, ByteSpan tail = {}) {
    static_assert(std::has_unique_object_representations_v<Head>, "equal memos must have equal bytes");
    memo.resize(sizeof head);
    std::memcpy(memo.data(), &head, sizeof head);
    append(memo, tail);
}

/// A default Head if the memo is empty.
template <typename Head>
Head memo_head(ByteSpan memo) {
    Head head{};
    if (memo.size() >= sizeof head) std::memcpy(&head, memo.data(), sizeof head);
    return head;
}

template <typename Head>
ByteSpan memo_tail(ByteSpan memo) {
    return slice(memo, sizeof(Head));
}

}  // namespace bustap
