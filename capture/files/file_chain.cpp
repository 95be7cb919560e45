#include "capture/files/file_chain.hpp"

#include <filesystem>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/files/input_file.hpp"

namespace bustap {
namespace {

class FileChain final : public Source {
public:
    FileChain(std::vector<std::string> paths, FileOptions options)
        : paths_(std::move(paths)),
          options_(std::move(options)),
          file_(open_file(paths_.front(), options_)),
          info_(file_->info()) {
        info_.name += " and " + counted(paths_.size() - 1, "more file");
    }

    const SourceInfo& info() const override { return info_; }

    Input next(Duration patience) override {
        Input input = file_->next(patience);
        if (!std::holds_alternative<End>(input) || current_ + 1 == paths_.size()) return input;
        file_ = open_file(paths_[++current_], options_);
        const SourceInfo& own = file_->info();
        const bool media_differ =
            own.medium != info_.medium && !own.has_mixed_media && !info_.has_mixed_media;
        if (media_differ || own.clock != info_.clock) {
            throw Failure("{} does not go with {}: they differ in {}. Open them one at a time.", own.name,
                          paths_.front(), media_differ ? "the kind of bus" : "their times");
        }
        return own.format == info_.format ? next(patience)
                                          : Notice{fmt::format("reading {} as {}", own.name, own.format)};
    }

    std::optional<double> progress() const override {
        return (static_cast<double>(current_) + file_->progress().value_or(0)) /
               static_cast<double>(paths_.size());
    }

private:
    std::vector<std::string> paths_;
    FileOptions options_;
    std::size_t current_ = 0;
    std::unique_ptr<Source> file_;
    SourceInfo info_;
};

}  // namespace

std::unique_ptr<Source> open_files(const std::vector<std::string>& paths, const FileOptions& options) {
    if (paths.size() == 1) return open_file(paths.front(), options);
    for (const std::string& path : paths) {
        // A mistyped name should not show only after an hour of output. A pipe must not be opened twice.
        std::error_code ignored;
        if (!std::filesystem::is_fifo(path, ignored)) InputFile{path};
    }
    return std::make_unique<FileChain>(paths, options);
}

}  // namespace bustap
