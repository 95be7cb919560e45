#include "analyzer/intake/comment_placer.hpp"

namespace bustap {
namespace {

constexpr std::size_t longest_notes = 16'000;

}  // namespace

void CommentPlacer::expect(const Comment& comment) {
    if (waiting_.size() == most_waiting) give_up_oldest();
    if (!comment.text.empty()) waiting_.push_back(comment);
}

void CommentPlacer::add_with_notes(Segment segment) {
    const Channel& channel = capture_.channels[segment.channel];
    const bool becomes_record = segment.kind != Kind::recalled && segment.kind != Kind::timeout;
    std::string notes;
    std::erase_if(waiting_, [&](const Comment& comment) {
        const bool is_due = becomes_record && comment.channel == channel.name &&
                            comment.time <= segment.end() && notes.size() < longest_notes;
        if (is_due) notes.append(notes.empty() ? "" : "\n").append(comment.text);
        return is_due;
    });
    segment.notes = notes;
    next_.add(segment);
}

void CommentPlacer::give_up_oldest() {
    notify_("the comment on a packet that is not shown: " + waiting_.front().text);
    waiting_.pop_front();
}

void CommentPlacer::finish() {
    while (!waiting_.empty()) give_up_oldest();
}

}  // namespace bustap
