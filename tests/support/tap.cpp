#include "tests/support/tap.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/waiting.hpp"

namespace bustap::test {

Tap::Tap(const Arguments& options) : process_(Arguments{program_path(), "-T", "json"} + options) {
    if (!eventually([this] { return contains(process_.err(), "\n"); }) ||
        !contains(process_.err(), "listening on")) {
        throw std::runtime_error("bustap is not listening: " + process_.err());
    }
}

Records Tap::records(std::size_t least) const {
    if (!eventually(
            [&] { return static_cast<std::size_t>(std::ranges::count(process_.out(), '\n')) >= least; })) {
        throw std::runtime_error("too few records:\n" + process_.out() + process_.err());
    }
    return parse_records(process_.out());
}

Words tshark(const std::string& pcap, const Words& fields, const Arguments& options) {
    Arguments command = Arguments{"tshark", "-r", pcap, "-T", "fields", "-E", "separator=/s"} + options;
    for (const std::string& field : fields) command = command + Arguments{"-e", field};
    const Outcome outcome = run(command);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    Words lines;
    for (const std::string_view line : split(outcome.out, "\n")) {
        if (!trim(line).empty()) lines.push_back(join(split(line), " "));
    }
    return lines;
}

}  // namespace bustap::test
