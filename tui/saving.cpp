#include "tui/saving.hpp"

#include <memory>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "output/recording/capture_file.hpp"

namespace bustap::tui {
namespace {

constexpr std::uint64_t records_per_step = 512;

class Saving {
public:
    Saving(ViewContext& context, const std::string& path, bool only_shown)
        : context_(context),
          file_(make_capture_file(OutputFile(path, false), context.workspace.analysis().dissector,
                                  [this](const std::string& warning) { warnings_ += "; " + warning; })),
          selection_(only_shown ? context.workspace.selection() : Selection{}),
          end_(context.workspace.history().end()) {}

    /// False once it is done.
    bool step() {
        const History& history = context_.workspace.history();
        rows_.extend(history, selection_, context_.workspace.analysis().dissector, true);
        try {
            next_ = std::max(next_, history.first());
            for (const std::uint64_t stop = std::min({end_, rows_.scanned(), next_ + records_per_step});
                 next_ < stop; ++next_) {
                const std::uint64_t head = history.head_of(next_);
                const std::size_t row = rows_.row_from(head);
                if (row == rows_.size() || rows_[row] != head) continue;
                file_->add(history.get(next_));
                ++saved_;
            }
            if (next_ < end_) return true;
            file_->finish();
            context_.say(
                fmt::format("saved {} to {}{}", counted(saved_, "record"), file_->file().name(), warnings_));
        } catch (const Failure& failure) {
            context_.say(failure.what());
        }
        return false;
    }

private:
    ViewContext& context_;
    std::string warnings_;
    std::unique_ptr<CaptureFile> file_;
    Selection selection_;  ///< its own, so that the user can go on filtering
    Rows rows_;
    std::uint64_t next_ = 0;
    std::uint64_t end_;
    std::uint64_t saved_ = 0;
};

void ask_for_name(ViewContext& context, bool only_shown) {
    context.prompt.emplace(
        "save as", "", [&context, only_shown](const std::string& text) -> std::optional<Objection> {
            const std::string path(trim(text));
            if (path.empty() || path == "-") return Objection{"name a file, such as plant.pcap"};
            if (::access(path.c_str(), F_OK) == 0) return Objection{path + " exists. Choose another name."};
            try {
                context.saving = [saving = std::make_shared<Saving>(context, path, only_shown)] {
                    return saving->step();
                };
            } catch (const Failure& failure) {
                return Objection{failure.what()};
            }
            return std::nullopt;
        });
}

}  // namespace

void offer_to_save(ViewContext& context) {
    if (context.saving || context.workspace.is_starting_over())
        return context.say("still busy; try again in a moment");
    if (!context.workspace.selection().hides_any()) return ask_for_name(context, false);
    context.menu.emplace("Save as a pcap",
                         std::vector<std::string>{"the records that are shown", "all records"},
                         [&context](std::size_t choice) { ask_for_name(context, choice == 0); });
}

}  // namespace bustap::tui
