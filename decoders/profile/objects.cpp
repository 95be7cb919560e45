#include "decoders/profile/objects.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "decoders/profile/command.hpp"
#include "decoders/profile/layout_reader.hpp"
#include "decoders/protocol.hpp"
#include "decoders/wire_fields.hpp"

namespace bustap {
namespace {

constexpr std::size_t most_keys = 1024;
constexpr std::size_t most_objects = 20'000;

/// Each part is a number, or a range such as 1-8.
std::vector<std::uint64_t> keys_of(std::string_view address, const Node& place, std::string_view example) {
    const auto parts = split(address, "/ ");
    const auto malformed = [&] {
        return place.mistake("expected an address such as \"{}\", not \"{}\".", example, address);
    };
    if (parts.size() != split(example, "/").size()) throw malformed();
    std::vector<std::uint64_t> keys{0};
    for (const std::string_view part : parts) {
        const auto first = parse_unsigned(part.substr(0, part.find('-')));
        const auto last = parse_unsigned(part.substr(part.find('-') + 1));
        if (!first || !last || *first > *last || *last > 0xFFFF) throw malformed();
        if (keys.size() * (*last - *first + 1) > most_keys)
            throw place.mistake("expected at most {} addresses in one entry.", most_keys);
        std::vector<std::uint64_t> longer;
        for (const std::uint64_t key : keys) {
            for (std::uint64_t number = *first; number <= *last; ++number)
                longer.push_back(key << 16U | number);
        }
        keys = std::move(longer);
    }
    return keys;
}

bool reads_as_text(ByteSpan bytes) {
    const std::string_view text = trim(as_text(bytes), {"\0", 1});
    return text.size() >= 3 && text.data() == as_text(bytes).data() &&
           std::ranges::all_of(text, [](char letter) { return letter >= ' ' && letter <= '~'; });
}

}  // namespace

Objects compile_objects(Compiler& compiler, const Layers& table, std::string_view example) {
    Objects objects;
    const auto add = [&](std::string_view address, const Node& place, const Layout& layout) {
        const auto shared = std::make_shared<const Layout>(layout);
        for (const std::uint64_t key : keys_of(address, place, example)) objects[key] = shared;
        if (objects.size() > most_objects)
            throw place.mistake("expected at most {} objects in a profile.", most_objects);
    };
    for (const Node* const entry : table.entries()) {
        const Layout layout = compiler.layout(*entry);
        add(entry->key(), *entry, layout);
        // The values of a range must not pass for one, so each gets the last part of its address.
        const FieldSpec* const field = first_field(layout);
        const bool is_range = contains(entry->key().substr(entry->key().find_last_of("/ ") + 1), "-");
        if (!is_range || field == nullptr || (field->role != Role::value && !contains(field->name, "{}")))
            continue;
        for (const std::uint64_t key : keys_of(entry->key(), *entry, example))
            objects[key] = std::make_shared<const Layout>(compiler.layout(*entry, key & 0xFFFFU));
    }
    for (const Node* const field : compiler.scope().files().under("fields").entries()) {
        const Node* const addresses = field->find(compiler.protocol().name);
        if (addresses == nullptr) continue;
        for (const Node& address : addresses->elements())
            add(address.text(), address, compiler.named_field(*field));
    }
    return objects;
}

const Layout* find_object(const Objects& objects, std::uint64_t key) {
    const auto* const found = find_in(objects, key);
    return found != nullptr ? found->get() : nullptr;
}

std::string_view object_label(const Layout* layout) {
    const FieldSpec* const field = layout != nullptr ? first_field(*layout) : nullptr;
    return field != nullptr ? std::string_view(field->label) : std::string_view();
}

void read_object(const Layout* layout, Region data, ByteOrder order, std::string_view name,
                 std::string_view label, Description& out) {
    if (layout != nullptr) return read_layout(*layout, data, out);
    if (data.bytes.empty()) return;
    Field& field = add_number(out, name, label, data, order);
    field.role = Role::value;
    if (data.bytes.size() > 4)
        field.value =
            reads_as_text(data.bytes) ? read_text(data.bytes, out.texts) : out.texts.hex(data.bytes);
}

}  // namespace bustap
