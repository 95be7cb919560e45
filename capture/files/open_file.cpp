#include "capture/files/open_file.hpp"

#include <algorithm>
#include <array>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/files/raw_source.hpp"
#include "capture/files/text_lines.hpp"
#include "capture/logic/logic_source.hpp"
#include "capture/pcap/pcap_source.hpp"
#include "capture/traces/trace_source.hpp"

namespace bustap {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t head_size = 4096;

struct BinaryFormat {
    std::string_view name;
    std::string_view title;
    bool (*recognises)(ByteSpan head);
    std::unique_ptr<Source> (*read)(InputFile, SourceInfo, const FileOptions&);
};

constexpr std::array binary_formats{
    BinaryFormat{"pcap", "pcap", is_pcap, read_pcap},
    BinaryFormat{"sr", "a sigrok logic capture", is_zip, read_logic},
    BinaryFormat{"putty", "a PuTTY log", is_binary_putty_log, read_putty_log},
    BinaryFormat{"raw", "raw bytes", [](ByteSpan head) { return !detect_text(head); }, read_raw},
};

/// A pipe may stay open for hours, so stop waiting once it pauses with enough to judge by.
ByteSpan read_head(InputFile& file, const FileOptions& options) {
    while (file.buffered().size() < head_size && !file.ended() &&
           (options.stopping == nullptr || !*options.stopping)) {
        if (file.fill(200ms)) continue;
        const ByteSpan head = file.buffered();
        if (detect_text(head) ? contains(as_text(head), "\n") : head.size() >= 6) break;
    }
    return slice(file.buffered(), 0, head_size);
}

void refuse_other_archives(ByteSpan head, const std::string& name) {
    using namespace std::string_view_literals;
    for (const std::string_view magic :
         {"\3757zXZ\0"sv, "\x28\xB5\x2F\xFD"sv, "BZh91AY"sv, "7z\xBC\xAF\x27\x1C"sv, "Rar!\x1A\x07"sv}) {
        if (as_text(head).starts_with(magic))
            throw Failure("{} is packed, and not with gzip. Unpack it first.", name);
    }
}

}  // namespace

std::vector<std::string_view> file_formats() {
    std::vector<std::string_view> names = trace_formats();
    for (const BinaryFormat& format : binary_formats) names.push_back(format.name);
    std::ranges::sort(names);
    return names;
}

std::unique_ptr<Source> open_file(const std::string& path, const FileOptions& options) {
    return read_file(InputFile(path), options);
}

std::unique_ptr<Source> read_file(InputFile file, const FileOptions& options) {
    if (is_gzip(read_head(file, options))) file.unpack_gzip();
    const ByteSpan head = read_head(file, options);
    if (options.format.empty()) refuse_other_archives(head, file.name());
    SourceInfo info{{.line = options.line}, file.name()};
    for (const BinaryFormat& format : binary_formats) {
        if (options.format.empty() ? !format.recognises(head) : format.name != options.format) continue;
        info.format = format.title;
        return format.read(std::move(file), std::move(info), options);
    }
    return read_trace(std::move(file), std::move(info), options);
}

}  // namespace bustap
