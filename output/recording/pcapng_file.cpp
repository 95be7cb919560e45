// Format 2: a pcapng, with an interface for each channel.

#include <map>

#include "analyzer/own_format/packets.hpp"
#include "capture/pcap/captured_packet.hpp"
#include "capture/pcap/pcapng_writer.hpp"
#include "output/recording/capture_file.hpp"

namespace bustap {
namespace {

class PcapngFile final : public CaptureFile {
public:
    PcapngFile(OutputFile file, const Dissector& dissector)
        : CaptureFile(std::move(file), dissector), writer_(file_) {}

    void flush() override { writer_.flush(); }
    std::uint64_t size() const override { return writer_.size(); }

private:
    struct Interface {
        std::uint32_t number;
        std::string name;
    };

    const Interface& interface_of(ChannelIndex index) {
        if (const auto known = interfaces_.find(index); known != interfaces_.end()) return known->second;
        const Channel& channel = capture().channels[index];
        const std::string name = channel.name.empty() ? "bus" : channel.name;
        return interfaces_[index] = {
                   writer_.add_interface(
                       channel.medium == Medium::can ? socketcan_link_type : upper_pdu_link_type, name),
                   name};
    }

    void write_note(ChannelIndex channel, Timestamp time, Note note) override {
        const Interface& own = interface_of(channel);
        // A CAN interface has room for frames only, so the notes of all CAN channels share one of their own.
        const bool is_can = capture().channels[channel].medium == Medium::can;
        if (is_can && !notes_interface_)
            notes_interface_ = writer_.add_interface(upper_pdu_link_type, "bustap's notes");
        if (is_can) note.channel = own.name;
        packet_.clear();
        pack_note(note, 2, packet_);
        writer_.write(is_can ? notes_interface_.value_or(0) : own.number, time, packet_, {}, {});
    }

    void write_record(const Record& record, Timestamp time) override {
        packet_.clear();
        option_.clear();
        if (record.frame.can) {
            write_socketcan(packet_, *record.frame.can, record.frame.bytes);
        } else {
            pack_option(record, pack_segment(record, capture().channels[record.channel].framing, packet_).raw,
                        option_);
        }
        writer_.write(interface_of(record.channel).number, time, packet_, option_, record.notes);
    }

    PcapngWriter writer_;
    std::map<ChannelIndex, Interface> interfaces_;
    std::optional<std::uint32_t> notes_interface_;
    Bytes packet_;
    Bytes option_;
};

}  // namespace

std::unique_ptr<CaptureFile> make_pcapng_file(OutputFile file, const Dissector& dissector) {
    return std::make_unique<PcapngFile>(std::move(file), dissector);
}

}  // namespace bustap
