#include "capture/pcap/pcapng_source.hpp"

#include <algorithm>

#include "base/failure.hpp"
#include "base/text.hpp"
#include "capture/pcap/packet_source.hpp"
#include "capture/pcap/pcapng.hpp"

namespace bustap {
namespace {

constexpr std::size_t block_frame_size = 12;
constexpr std::size_t largest_block = 16U << 20U;
constexpr std::size_t most_interfaces = 4096;
constexpr std::size_t longest_interface_name = 80;
constexpr std::size_t longest_comment = 4000;

/// A text of the file, safe to show on one line.
std::string one_line(ByteSpan value, std::size_t longest) {
    const std::string_view text = as_text(slice(value, 0, longest));
    return printable(join(split(text.substr(0, text.find('\0')), "\r\n\t"), " "));
}

struct Interface {
    Timestamp time_of(std::uint64_t ticks) const {
        // As in a pcap, the seconds are held to 32 bits, so that they cannot overflow as nanoseconds.
        const std::chrono::seconds seconds(
            static_cast<std::uint32_t>(ticks / ticks_per_second + offset_seconds));
        const std::uint64_t rest = ticks % ticks_per_second;
        constexpr std::uint64_t per_second = 1'000'000'000;
        const std::uint64_t nanoseconds = ticks_per_second <= per_second
                                              ? rest * per_second / ticks_per_second
                                              : rest / (ticks_per_second / per_second);
        return Timestamp(seconds + Duration(nanoseconds));
    }

    int link_type = 0;
    std::string name;
    std::uint64_t ticks_per_second = 1'000'000;
    std::uint64_t offset_seconds = 0;
};

/// A power of ten, or with the top bit set, of two.
std::uint64_t ticks_per_second(std::uint8_t resolution) {
    const unsigned exponent = resolution & 0x7FU;
    if (exponent != resolution) return std::uint64_t{1} << std::min(exponent, 63U);
    std::uint64_t ticks = 1;
    for (unsigned digit = 0; digit < std::min(exponent, 18U); ++digit) ticks *= 10;
    return ticks;
}

class PcapngSource final : public PacketSource {
public:
    PcapngSource(InputFile file, SourceInfo info) : PacketSource(std::move(file), std::move(info)) {
        info_.format = "pcapng";
        info_.has_mixed_media = true;
    }

private:
    Progress read_packet(Duration patience) override {
        file_.consume(std::exchange(block_size_, 0));
        if (const auto shortfall = await(block_frame_size, patience)) return *shortfall;
        const auto type = static_cast<std::uint32_t>(number(file_.buffered(), 0, 4));
        if (type == pcapng::section_header)
            order_ = number_at(file_.buffered(), 8, 4) == pcapng::byte_order_magic ? ByteOrder::big
                                                                                   : ByteOrder::little;
        const std::uint64_t size = number(file_.buffered(), 4, 4);
        if (size < block_frame_size || size % 4 != 0 || size > largest_block)
            return damaged("a block has an impossible length");
        if (const auto shortfall = await(static_cast<std::size_t>(size), patience)) return *shortfall;
        block_size_ = static_cast<std::size_t>(size);
        if (number(file_.buffered(), block_size_ - 4, 4) != size)
            return damaged("a block's two lengths differ");
        has_block_ = true;

        const ByteSpan body = file_.buffered().subspan(8, block_size_ - block_frame_size);
        switch (type) {
            case pcapng::section_header: read_section(body); break;
            case pcapng::interface_description: return read_interface(body);
            case pcapng::enhanced_packet: return read_timed_packet(body, number(body, 0, 4));
            case pcapng::obsolete_packet: return read_timed_packet(body, number(body, 0, 2));
            case pcapng::simple_packet: return read_simple_packet(body);
            case pcapng::interface_statistics: read_statistics(body); break;
            default: break;
        }
        return Progress::packet;
    }

    /// Nothing once that many bytes are there.
    std::optional<Progress> await(std::size_t size, Duration patience) {
        while (file_.buffered().size() < size) {
            if (file_.fill(patience)) continue;
            if (!file_.ended()) return Progress::waiting;
            return file_.buffered().empty() && has_block_ ? Progress::ended
                                                          : damaged("the last block is not whole");
        }
        return std::nullopt;
    }

    Progress damaged(std::string_view reason) {
        if (!has_block_)
            throw Failure("{} is no whole pcapng: {}. Copy or capture it again.", info_.name, reason);
        batch_.add(cut_off(reason));
        return Progress::ended;
    }

    std::uint64_t number(ByteSpan bytes, std::size_t offset, std::size_t size) const {
        return number_at(bytes, offset, size, order_);
    }

    template <typename Visit>
    void for_each_option(ByteSpan options, Visit visit) const {
        while (options.size() >= 4 && number(options, 0, 2) != 0) {
            const auto size = static_cast<std::size_t>(number(options, 2, 2));
            visit(static_cast<std::uint16_t>(number(options, 0, 2)), slice(options, 4, size));
            options = slice(options, 4 + pcapng::padded(size));
        }
    }

    void read_section(ByteSpan body) {
        interfaces_.clear();
        for_each_option(slice(body, 16), [this](std::uint16_t code, ByteSpan value) {
            if (code == pcapng::comment)
                batch_.add(Notice{"the file's comment: " + one_line(value, longest_comment)});
        });
    }

    Progress read_interface(ByteSpan body) {
        if (interfaces_.size() == most_interfaces)
            return damaged(fmt::format("it has more than {} interfaces", with_commas(most_interfaces)));
        Interface interface { .link_type = static_cast<int>(number(body, 0, 2)) };
        std::string title;
        for_each_option(slice(body, 8), [&](std::uint16_t code, ByteSpan value) {
            if (code == pcapng::interface_name) interface.name = one_line(value, longest_interface_name);
            if (code == pcapng::interface_title) title = one_line(value, longest_interface_name);
            if (code == pcapng::time_resolution && !value.empty())
                interface.ticks_per_second = ticks_per_second(value[0]);
            if (code == pcapng::time_offset) interface.offset_seconds = number(value, 0, 8);
        });
        if (interface.name.empty())
            interface.name = title.empty() ? fmt::format("interface {}", interfaces_.size()) : title;
        // Captures of two machines that were merged can each have a can0.
        if (std::ranges::count(interfaces_, interface.name, &Interface::name) > 0)
            interface.name += fmt::format(" ({})", interfaces_.size());
        interfaces_.push_back(std::move(interface));
        return Progress::packet;
    }

    Progress read_timed_packet(ByteSpan body, std::uint64_t interface_number) {
        constexpr std::size_t header_size = 20;
        const auto size = static_cast<std::size_t>(number(body, 12, 4));
        if (interface_number >= interfaces_.size() || body.size() < header_size ||
            size > body.size() - header_size)
            return damaged("a packet's header is impossible");
        const Interface& interface = interfaces_[static_cast<std::size_t>(interface_number)];
        const auto whole_size = static_cast<std::size_t>(number(body, 16, 4));
        last_time_ = interface.time_of(number(body, 4, 4) << 32U | number(body, 8, 4));
        CapturedPacket packet{interface.link_type,
                              body.subspan(header_size, size),
                              whole_size - std::min(whole_size, size),
                              last_time_,
                              order_,
                              interface.name};
        std::vector<std::string> comments;
        for_each_option(
            slice(body, header_size + pcapng::padded(size)), [&](std::uint16_t code, ByteSpan value) {
                if (code == pcapng::comment) comments.push_back(one_line(value, longest_comment));
                if (code == pcapng::custom_bytes && number(value, 0, 4) == pcapng::enterprise_number)
                    packet.option = slice(value, 4);
                if (code == pcapng::packets_dropped_before) add_drops(number(value, 0, 8), packet);
            });
        const std::size_t place = batch_.size();
        const auto channel = add(packet);
        for (std::size_t i = 0; i < comments.size(); ++i) {
            batch_.insert(place + i,
                          channel
                              ? Input(Comment{std::string(*channel), packet.time, std::move(comments[i])})
                              : Notice{fmt::format("the comment on packet {}, which holds no bus traffic: {}",
                                                   packets_, comments[i])});
        }
        return Progress::packet;
    }

    Progress read_simple_packet(ByteSpan body) {
        if (interfaces_.empty()) return damaged("a packet has no interface");
        const auto whole_size = static_cast<std::size_t>(number(body, 0, 4));
        const ByteSpan bytes = slice(body, 4, whole_size);
        add({interfaces_.front().link_type, bytes, whole_size - bytes.size(), last_time_, order_,
             interfaces_.front().name});
        return Progress::packet;
    }

    void read_statistics(ByteSpan body) {
        for_each_option(slice(body, 12), [this](std::uint16_t code, ByteSpan value) {
            const std::uint64_t count = code == pcapng::packets_dropped_in_all ? number(value, 0, 8) : 0;
            if (count > 0)
                batch_.add(Notice{fmt::format(
                    "the program that made the capture dropped {}, so a missing reply may be its fault",
                    counted(count, "packet"))});
        });
    }

    std::vector<Interface> interfaces_;
    ByteOrder order_ = ByteOrder::little;
    std::size_t block_size_ = 0;  ///< of the block that the last inputs refer to
    Timestamp last_time_;
    bool has_block_ = false;
};

}  // namespace

std::unique_ptr<Source> read_pcapng(InputFile file, SourceInfo info) {
    return std::make_unique<PcapngSource>(std::move(file), std::move(info));
}

}  // namespace bustap
