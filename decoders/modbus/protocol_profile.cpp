#include "decoders/modbus/protocol_profile.hpp"

#include <set>

#include "base/text.hpp"

namespace bustap::modbus {
namespace {

constexpr std::array<std::string_view, 4> table_keys{"coils", "discrete", "holding", "input"};

/// The key is one address, or a range such as "10-17".
std::pair<std::uint32_t, std::uint32_t> range_of(const Node& entry) {
    const std::string_view key = entry.key();
    const auto first = parse_unsigned(key.substr(0, key.find('-')));
    const auto last = parse_unsigned(key.substr(key.find('-') + 1));
    if (!first || !last || *first > *last || *last > 0xFFFF)
        throw entry.mistake("expected a number from 0 to 65535, or a range such as \"10-17\", not \"{}\".",
                            key);
    return {*first, *last};
}

std::map<std::uint32_t, Entry> compile_table(Compiler& compiler, const Layers& layers, bool holds_bits) {
    std::map<std::uint32_t, Entry> table;
    std::map<std::uint32_t, const Node*> places;
    for (const Node* const node : layers.entries()) {
        const auto [first, last] = range_of(*node);
        const Layout layout =
            compiler.layout(*node, first == last ? std::nullopt : std::optional<std::int64_t>(first));
        const std::size_t size = fixed_size(layout);
        if (holds_bits && size != 1)
            throw node->mistake("expected the type bool, or u8 with choices, for a single bit.");
        if (!holds_bits && (size == 0 || size % 2 != 0)) {
            throw node->mistake(
                "expected a whole number of registers, but this takes {} bytes. Use u16 for a small number, "
                "and give text a size.",
                size);
        }
        const std::uint32_t step = holds_bits ? 1 : static_cast<std::uint32_t>(size / 2);
        for (std::uint32_t address = first; address <= last; address += step) {
            table[address] = {address == first ? layout : compiler.layout(*node, address), step};
            places[address] = node;
        }
    }
    std::uint32_t free_from = 0;
    std::set<std::string_view> names;
    for (const auto& [address, entry] : table) {
        const std::string& name = first_field(entry.layout)->name;
        if (!names.insert(name).second)
            throw places[address]->mistake("another register is called \"{}\". Expected a name of its own.",
                                           name);
        if (address < free_from)
            throw places[address]->mistake(
                "register {} is part of the value before it. Expected {} or later.", address, free_from);
        free_from = address + entry.registers;
    }
    return table;
}

}  // namespace

std::unique_ptr<ProtocolProfile> compile_profile(Compiler& compiler) {
    const Layers& table =
        compiler.table({"holding", "input", "coils", "discrete", "functions", "exceptions"});
    auto section = std::make_unique<ModbusProfile>();
    section->functions = compile_commands(compiler, table.under("functions"), 127);
    section->exceptions = compile_codes(table.under("exceptions"));
    for (std::size_t i = 0; i < table_keys.size(); ++i) {
        section->tables.at(i) =
            compile_table(compiler, table.under(table_keys.at(i)), static_cast<Table>(i) < Table::holding);
    }
    return section;
}

}  // namespace bustap::modbus
