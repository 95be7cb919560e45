// Format 1: a pcap, which has one link type and no place for a channel or a comment.

#include <algorithm>

#include "analyzer/own_format/column_words.hpp"
#include "analyzer/own_format/packets.hpp"
#include "capture/pcap/captured_packet.hpp"
#include "capture/pcap/pcap_writer.hpp"
#include "output/recording/capture_file.hpp"

namespace bustap {
namespace {

class PcapFile final : public CaptureFile {
public:
    PcapFile(OutputFile file, const Dissector& dissector, Notify warn)
        : CaptureFile(std::move(file), dissector), warn_(std::move(warn)) {
        if (!capture().source.has_mixed_media) begin(capture().source.medium);
    }

    void flush() override {
        if (writer_) writer_->flush();
    }

    std::uint64_t size() const override { return writer_ ? writer_->size() : 0; }

private:
    void begin(Medium medium) {
        medium_ = medium;
        writer_.emplace(file_, medium == Medium::can ? socketcan_link_type : upper_pdu_link_type);
    }

    /// Whether the link type has room for the channel. The first channel that is written decides the link
    /// type.
    bool takes(ChannelIndex index) {
        const Medium medium = capture().channels[index].medium;
        if (!writer_) begin(medium);
        if (!described_channel_) described_channel_ = index;
        if (medium != medium_)
            return lose(medium == Medium::can ? "CAN frames beside a serial line"
                                              : "a serial line beside CAN frames"),
                   false;
        if (index != described_channel_) lose("channels apart, so they will be read as one bus");
        return true;
    }

    void write_note(ChannelIndex channel, Timestamp time, Note note) override {
        if (!takes(channel) || (note.heading && channel != described_channel_)) return;
        if (note.heading) note.heading->is_one_of_several = false;
        if (medium_ == Medium::serial) {
            Bytes packet;
            pack_note(note, 1, packet);
            return writer_->write(time, packet);
        }
        if (note.event >= Kind::gap) lose("the gaps of a CAN capture, so a device may be blamed for them");
        if (!note.heading) return;
        if (!note.heading->devices.empty()) lose("--device for CAN");
        if (!note.heading->recalled.empty()) lose("what was learnt about CAN devices before it began");
        if (!note.heading->tap_warnings.empty()) lose("the warning about a CAN tap");
        if (note.heading->traits.clock == Clock::none) lose("the fact that these CAN frames have no times");
    }

    void write_record(const Record& record, Timestamp time) override {
        if (!takes(record.channel)) return;
        if (!record.notes.empty()) lose("notes");
        const Channel& channel = capture().channels[record.channel];
        packet_.clear();
        if (record.frame.can) {
            write_socketcan(packet_, *record.frame.can, record.frame.bytes);
        } else {
            if (channel.is_timed() && record.duration != channel.time_on_wire(record.raw().size()))
                append_tag(packet_, Tag::info_column, duration_column(record.duration));
            if (PacketDetails details = pack_segment(record, channel.framing, packet_); !details.empty())
                write_note(record.channel, time, {.next_packet = std::move(details)});
        }
        writer_->write(time, packet_);
    }

    void lose(std::string_view what) {
        if (std::ranges::count(lost_, what) > 0) return;
        lost_.push_back(what);
        warn_(
            fmt::format("warning: a pcap cannot keep {}. Give the file a name that ends in .pcapng.", what));
    }

    Notify warn_;
    std::optional<PcapWriter> writer_;
    Medium medium_ = Medium::serial;
    std::optional<ChannelIndex> described_channel_;
    std::vector<std::string_view> lost_;
    Bytes packet_;
};

}  // namespace

std::unique_ptr<CaptureFile> make_pcap_file(OutputFile file, const Dissector& dissector, Notify warn) {
    return std::make_unique<PcapFile>(std::move(file), dissector, std::move(warn));
}

}  // namespace bustap
