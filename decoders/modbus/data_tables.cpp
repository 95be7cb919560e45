#include "decoders/modbus/data_tables.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "decoders/profile/layout_reader.hpp"

namespace bustap::modbus {
namespace {

constexpr std::size_t most_listed = 16;

struct Naming {
    std::string_view name;
    std::string_view label;
};

bool holds_bits(const Span& span) {
    return span.table < Table::holding;
}

Naming naming_of(const Span& span) {
    constexpr std::array<Naming, 4> namings{{{"coil_", "Coil "},
                                             {"discrete_", "Discrete input "},
                                             {"holding_", "Holding register "},
                                             {"input_", "Input register "}}};
    if (!span.start) return holds_bits(span) ? Naming{"bit_", "Bit "} : Naming{"word_", "Word "};
    return namings.at(static_cast<std::size_t>(span.table));
}

/// The entry that takes the address, and the address at which it begins.
const std::pair<const std::uint32_t, Entry>* covering(const std::map<std::uint32_t, Entry>& table,
                                                      std::uint32_t address) {
    const auto after = table.upper_bound(address);
    if (after == table.begin()) return nullptr;
    const auto& candidate = *std::prev(after);
    return address < candidate.first + candidate.second.registers ? &candidate : nullptr;
}

void add_other_readings(Region from_here, std::uint32_t address, Description& out) {
    const auto add = [&](std::string_view name, std::string_view label, Value value, std::size_t length) {
        out.add({.name = out.texts.numbered(name, address),
                 .label = label,
                 .value = value,
                 .offset = from_here.offset,
                 .length = length,
                 .role = Role::alternative,
                 .depth = 1});
    };
    const auto first = static_cast<std::uint32_t>(to_unsigned(from_here.bytes.first(2)));
    add("signed_", "signed", integer(static_cast<std::int16_t>(first)), 2);
    if (from_here.bytes.size() < 4) return;
    const auto second = static_cast<std::uint32_t>(to_unsigned(from_here.bytes.subspan(2, 2)));
    add("float_", "float, high word first", std::bit_cast<float>(first << 16U | second), 4);
    add("swapped_float_", "float, low word first", std::bit_cast<float>(second << 16U | first), 4);
}

class ValueReader {
public:
    ValueReader(const Span& span, Region data, const ModbusProfile& section, Description& out)
        : span_(span), data_(data), table_(section.table(span.table)), naming_(naming_of(span)), out_(out) {}

    void read() {
        const std::size_t available = holds_bits(span_) ? 8 * data_.bytes.size() : data_.bytes.size() / 2;
        const auto count = static_cast<std::uint32_t>(std::min<std::size_t>(span_.quantity, available));
        for (std::uint32_t index = 0; index < count;)
            index += holds_bits(span_) ? read_bit(index) : read_register(index, count);
        if (listed_ == 0) return;
        const std::string_view list(listing_.data(), listing_size_ - 1);
        std::string& label = out_.texts.draft();
        label.append(span_.start ? out_.texts.numbered(naming_.label, first_listed_) : "Values") += ':';
        out_.add({.name = "values",
                  .label = out_.texts.keep(label),
                  .value = listed_ > most_listed ? out_.texts.format("{} ...", list) : out_.texts.keep(list),
                  .offset = data_.offset,
                  .length = data_.bytes.size(),
                  .role = Role::headline,
                  .only_listed = true});
    }

private:
    std::uint32_t address_of(std::uint32_t index) const { return span_.start.value_or(0) + index; }

    std::uint32_t read_bit(std::uint32_t index) {
        const Region byte = data_.from(index / 8, 1);
        const std::array bit{static_cast<std::uint8_t>(unsigned{byte.bytes[0]} >> index % 8 & 1U)};
        if (const Entry* const entry = span_.start ? find_in(table_, address_of(index)) : nullptr) {
            read_start(entry->layout, {bit, byte.offset}, out_);
        } else {
            add_plain(index, bit[0], byte);
        }
        return 1;
    }

    /// Returns how many registers it has taken.
    std::uint32_t read_register(std::uint32_t index, std::uint32_t count) {
        const auto* const entry = span_.start ? covering(table_, address_of(index)) : nullptr;
        const Region rest = data_.from(2 * std::size_t{index}, 2 * std::size_t{count - index});
        if (entry != nullptr && entry->first == address_of(index) &&
            index + entry->second.registers <= count) {
            read_start(entry->second.layout, rest.from(0, 2 * std::size_t{entry->second.registers}), out_);
            return entry->second.registers;
        }
        Field& field =
            add_plain(index, static_cast<std::uint32_t>(to_unsigned(rest.bytes.first(2))), rest.from(0, 2));
        if (entry != nullptr) {
            // Half a float is no number, so it stays a register.
            field.text = out_.texts.format("part {} of {} of {}", address_of(index) - entry->first + 1,
                                           entry->second.registers, first_field(entry->second.layout)->label);
            if (index == 0 || entry->first == address_of(index))
                out_.note(out_.texts.format("only part of {}", first_field(entry->second.layout)->label));
        } else if (out_.depth == Depth::alternatives) {
            add_other_readings(rest, address_of(index), out_);
        }
        return 1;
    }

    Field& add_plain(std::uint32_t index, std::uint32_t value, Region place) {
        // The summary lists the first run of registers that have no name.
        if (listed_ == 0) first_listed_ = address_of(index);
        if (listed_ < most_listed && address_of(index) == first_listed_ + listed_) {
            char* const end = std::to_chars(&listing_.at(listing_size_), listing_.end(), value).ptr;
            *end = ' ';
            listing_size_ = static_cast<std::size_t>(end - listing_.data()) + 1;
            ++listed_;
        } else {
            listed_ = most_listed + 1;
        }
        return out_.add({.name = out_.texts.numbered(naming_.name, address_of(index)),
                         .label = out_.texts.numbered(naming_.label, address_of(index)),
                         .value = integer(value),
                         .offset = place.offset,
                         .length = place.bytes.size(),
                         .role = span_.start ? Role::value : Role::detail,
                         .unlisted = true});
    }

    const Span& span_;
    Region data_;
    const std::map<std::uint32_t, Entry>& table_;
    Naming naming_;
    Description& out_;
    std::array<char, 6 * most_listed + 1> listing_{};
    std::size_t listing_size_ = 0;
    std::size_t listed_ = 0;
    std::uint32_t first_listed_ = 0;
};

}  // namespace

std::size_t size_of(const Span& span) {
    return holds_bits(span) ? (span.quantity + 7) / 8 : 2 * std::size_t{span.quantity};
}

void describe_values(const Span& span, Region data, const ModbusProfile& section, Description& out) {
    ValueReader(span, data, section, out).read();
}

void name_contents(const Span& span, const ModbusProfile& section, Description& out) {
    constexpr std::size_t most_named = 4;
    const auto& table = section.table(span.table);
    const std::uint32_t start = span.start.value_or(0);
    const auto* const first = covering(table, start);
    std::string& names = out.texts.draft();
    std::size_t named = 0;
    for (auto entry = table.lower_bound(first != nullptr ? first->first : start);
         entry != table.end() && entry->first < start + span.quantity; ++entry) {
        names.append(named == 0 ? "" : ", ")
            .append(named == most_named ? "..." : first_field(entry->second.layout)->label);
        if (named++ == most_named) break;
    }
    if (named > 0) out.note(out.texts.keep(names));
}

}  // namespace bustap::modbus
