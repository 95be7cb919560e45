
#include "analyzer/findings/diagnosis.hpp"
#include "output/reports/tables.hpp"
#include "tui/views.hpp"

namespace bustap::tui {
namespace {

constexpr int identity_height = 6;

class DevicesView final : public View {
public:
    explicit DevicesView(ViewContext& context) : context_(context) {}

    std::string_view title() const override { return "Devices"; }
    std::string_view hints() const override { return "Enter its traffic  p set its profile  ? help  q quit"; }

    void draw(Area area) override {
        const Statistics& statistics = context_.workspace.analysis().statistics;
        const std::vector<Row> rows = list_rows();
        if (rows.empty()) {
            area.put(2, 1, "No device has been addressed yet.");
            return;
        }
        const int list_height = area.height() - (area.height() > 2 * identity_height ? identity_height : 0);
        draw_table(area.rows(0, list_height),
                   lay_out(device_table(statistics), static_cast<std::size_t>(area.width() - 2)), cursor_,
                   [&](std::size_t row) {
                       const double rate = rows[row].device->tally.error_rate();
                       return Style{rate >= 0.5 ? Tone::error : (rate >= 0.01 ? Tone::warning : Tone::plain)};
                   });
        area.rows(list_height, 1).fill("─", faint);
        draw_details(area.rows(list_height + 1).columns(1, area.width() - 2), rows[cursor_.selected]);
    }

    bool handle(Key key) override {
        const std::vector<Row> rows = list_rows();
        if (cursor_.move(key, rows.size())) return true;
        if (cursor_.selected >= rows.size() || (key != keys::enter && key != 'p')) return false;
        const Row& row = rows[cursor_.selected];
        if (key == keys::enter) {
            context_.set_filter(
                (row.bus->shown_name().empty() ? "" : context_.filter_for(row.bus->index()) + " && ") +
                "address == " + row.address.text());
        } else {
            offer_profiles(*row.bus, row.address);
        }
        return true;
    }

private:
    struct Row {
        const ChannelStatistics* bus;
        Address address;
        const DeviceStatistics* device;
    };

    /// In the order of the table.
    std::vector<Row> list_rows() const {
        std::vector<Row> rows;
        for (const ChannelStatistics& bus : context_.workspace.analysis().statistics.channels()) {
            for (const auto& [address, device] : bus.devices) rows.push_back({&bus, address, &device});
        }
        return rows;
    }

    static void draw_details(Area area, const Row& row) {
        const ChannelStatistics& statistics = *row.bus;
        const Address address = row.address;
        const DeviceStatistics& device = *row.device;
        const Profile* const profile = statistics.binding(address).profile;
        int y = area.put_wrapped(
            0,
            fmt::format("Device {}: {}", address.text(), profile != nullptr ? profile->title : "no profile"),
            strong);
        y = area.put_wrapped(y, statistics.identity(address));
        y = area.put_wrapped(y, "State: " + device_state(address, statistics));
        if (!device.tally.first_seen) return;
        const Clock clock = statistics.channel().clock;
        area.put_wrapped(y, fmt::format("Seen from {} to {}", moment_text(*device.tally.first_seen, clock),
                                        moment_text(device.tally.last_seen, clock)));
    }

    void offer_profiles(const ChannelStatistics& bus, Address address) {
        const std::string channel(bus.shown_name());
        const Dissector& dissector = context_.workspace.analysis().dissector;
        const Protocol& protocol = *bus.channel().protocol;
        std::vector<const Profile*> profiles;
        std::vector<std::string> items;
        for (const Profile* const profile : dissector.library().all()) {
            if (profile->kind == Profile::Kind::device && profile->section(protocol) != nullptr)
                profiles.push_back(profile);
        }
        profiles.push_back(dissector.library().find(protocol.name));
        items.reserve(profiles.size());
        for (const Profile* const profile : profiles)
            items.push_back(fmt::format("{:<19} {}", profile->name, profile->title));
        context_.menu.emplace(
            "Profile for device " + address.text(), items,
            [this, channel, address, profiles](std::size_t choice) {
                if (context_.saving) return context_.say("wait until the capture is saved");
                context_.assign({address, profiles[choice], {}, channel});
                context_.workspace.start_over();
                context_.say(fmt::format("decoding again, as with --device {}{}{}={}", channel,
                                         channel.empty() ? "" : "/", address.text(), profiles[choice]->name));
            });
    }

    ViewContext& context_;
    ListCursor cursor_;
};

}  // namespace

std::unique_ptr<View> make_devices_view(ViewContext& context) {
    return std::make_unique<DevicesView>(context);
}

}  // namespace bustap::tui
