#include "tests/support/records.hpp"

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "tests/support/scratch.hpp"

namespace bustap::test {
namespace {

std::string plain(const nlohmann::json& json) {
    return json.is_string() ? json.get<std::string>() : json.dump();
}

void flatten(const nlohmann::json& json, const std::string& path,
             std::map<std::string, std::string>& entries) {
    if (json.is_object()) {
        for (const auto& [key, value] : json.items())
            flatten(value, path + (path.empty() ? "" : ".") += key, entries);
    } else if (json.is_array()) {
        std::string& joined = entries[path];
        for (const nlohmann::json& element : json)
            joined.append(joined.empty() ? "" : (element.is_object() ? "\n" : " ")).append(plain(element));
    } else {
        entries[path] = plain(json);
    }
}

std::string output_of(const Arguments& arguments) {
    const Outcome outcome = bustap(arguments);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return outcome.out;
}

}  // namespace

Object::Object(std::string_view json) : json_(json) {
    flatten(nlohmann::json::parse(json), "", entries_);
}

std::string Object::operator[](const std::string& key) const {
    const auto found = entries_.find(key);
    return found == entries_.end() ? "" : found->second;
}

std::vector<Object> Object::list(const std::string& key) const {
    return parse_records((*this)[key] + "\n");
}

Records parse_records(const std::string& lines) {
    Records records;
    for (const std::string_view line : split(std::string_view(lines).substr(0, lines.rfind('\n') + 1), "\n"))
        records.emplace_back(line);
    return records;
}

Records decode_file(const std::string& path, const Arguments& options) {
    return parse_records(output_of(Arguments{path, "-T", "json"} + options));
}

Records decode(const Bytes& bytes, const Arguments& options) {
    return decode_file(write_file(bytes), Arguments{"--from", "raw"} + options);
}

Records decode(const sim::Timeline& timeline, const Arguments& options) {
    return decode_text(timeline.log(), Arguments{"-b", "9600"} + options);
}

Records decode_text(std::string_view text, const Arguments& options) {
    return decode_file(write_file(text), options);
}

Words column(const Records& records, const std::string& key) {
    Words values;
    for (const Object& record : records) values.push_back(record[key]);
    return values;
}

Words outline(const Records& records) {
    Words lines;
    for (const Object& record : records)
        lines.emplace_back(
            trim(record[record["kind"] == "frame" ? "dir" : "kind"] + " " + record["problems"]));
    return lines;
}

std::string joined_bytes(const Records& records) {
    std::string bytes;
    for (const Object& record : records) bytes += record["raw"];
    return bytes;
}

Object report(const std::string& path, const Arguments& options) {
    return Object(output_of(Arguments{path, "-T", "report-json"} + options));
}

Object report(const sim::Timeline& timeline, const Arguments& options) {
    return report(write_file(timeline.log()), Arguments{"-b", "9600"} + options);
}

Words alarms(const Object& report) {
    Words codes;
    for (const Object& finding : report.list("findings")) {
        if (finding["severity"] != "info")
            codes.emplace_back(trim(finding["code"] + " " + finding["address"]));
    }
    return codes;
}

}  // namespace bustap::test
