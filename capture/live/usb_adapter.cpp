#include "capture/live/usb_adapter.hpp"

#include <fmt/core.h>

#include "base/folder.hpp"
#include "base/text.hpp"

namespace bustap {

std::optional<UsbAdapter> usb_adapter_of(const std::filesystem::path& entry) {
    const std::filesystem::path port = resolved(entry / "device");
    std::filesystem::path interface = port;
    while (interface.has_relative_path() && first_line(interface / "bInterfaceNumber").empty())
        interface = interface.parent_path();
    if (!interface.has_relative_path()) return std::nullopt;
    const std::filesystem::path device = interface.parent_path();
    const auto attribute = [&](const char* name) { return first_line(device / name); };

    // A bus's number changes when a dock is plugged in again, so the socket leaves it out.
    std::filesystem::path root_hub = device;
    while (root_hub.has_relative_path() && !root_hub.filename().string().starts_with("usb"))
        root_hub = root_hub.parent_path();
    return UsbAdapter{.label = fmt::format("{}:{} {} {}.{}{}", attribute("idVendor"), attribute("idProduct"),
                                           attribute("serial"), first_line(interface / "bInterfaceNumber"),
                                           first_line(port / "port_number"), first_line(entry / "dev_id")),
                      .socket = root_hub.parent_path() / attribute("devpath"),
                      .name = std::string(trim(attribute("manufacturer") + " " + attribute("product")))};
}

}  // namespace bustap
