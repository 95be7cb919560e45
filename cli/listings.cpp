#include "cli/listings.hpp"

#include "base/text.hpp"
#include "capture/live/port_list.hpp"
#include "cli/console.hpp"
#include "output/reports/tables.hpp"

namespace bustap::cli {
namespace {

void print_table(Table table) {
    std::string text;
    for (const std::string& line : lay_out(std::move(table), SIZE_MAX)) text += printable(line) + '\n';
    print(text);
}

}  // namespace

int print_ports() {
    Table table{{{"port"}, {"adapter"}, {"stable name"}}};
    for (const PortEntry& port : list_ports_and_interfaces())
        table.rows.push_back({port.path, port.description, port.stable_path});
    if (table.rows.empty()) {
        notify(
            "no serial port or CAN interface was found. Plug the adapter in; if it is in, dmesg says what "
            "became of it.");
    } else {
        print_table(std::move(table));
    }
    return 0;
}

int print_profiles(const Library& library) {
    Table table{{{"profile"}, {"device"}, {"protocols"}, {"file"}}};
    for (const Profile* const profile : library.all()) {
        if (profile->kind != Profile::Kind::device) continue;
        std::vector<std::string_view> names;
        for (const auto& section : profile->sections) names.push_back(section.first->name);
        table.rows.push_back({profile->name, profile->title, join(names, " "),
                              profile->built_in ? "" : profile->source.file()});
    }
    print_table(std::move(table));
    return 0;
}

}  // namespace bustap::cli
