#include "replay/platform/fabric/named_fabrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "support/files.hpp"
#include "support/quantities.hpp"

namespace ballast {
namespace {

constexpr double gigabit_bytes = 125e6;
/// Ethernet that is this quick is seldom bought for MPI without RDMA.
constexpr double least_roce_gigabits = 25;

struct Family {
  std::string_view name;
  /// Its entry in networks.json. Empty for TCP.
  std::string_view fit;
  double gigabits;
};

/// Where a text has several of these, the first counts. Those with no rate go by the one that is given.
constexpr auto families = std::to_array<Family>({{"tcp", "", 1},
                                                 {"hdr100", "hdr100", 100},
                                                 {"hdr200", "hdr", 200},
                                                 {"hdr", "hdr", 200},
                                                 {"ndr200", "hdr", 200},
                                                 {"ndr400", "hdr", 400},
                                                 {"ndr", "hdr", 400},
                                                 {"edr", "edr", 100},
                                                 {"fdr10", "fdr", 40},
                                                 {"fdr", "fdr", 56},
                                                 {"qdr", "fdr", 32},
                                                 {"omnipath", "omni-path", 100},
                                                 {"opa", "omni-path", 100},
                                                 {"slingshot", "slingshot", 200},
                                                 {"efa", "efa", 100},
                                                 {"roce", "roce", 25},
                                                 {"infiniband", "hdr", 0},
                                                 {"ib", "hdr", 0},
                                                 {"gige", "", 1},
                                                 {"gigabit", "", 0},
                                                 {"ethernet", "", 0}});

struct Words {
  std::vector<std::string> names;
  std::optional<double> gigabits;
};

std::string letters_of(std::string_view word) {
  std::string letters;
  for (const unsigned char letter : word) {
    if (std::isalnum(letter) != 0) letters += static_cast<char>(std::tolower(letter));
  }
  return letters;
}

/// A word also counts joined to the next, as in "HDR 100" and "Omni Path".
Words words_of(const Setting& network) {
  std::string text = network.value;
  std::ranges::replace_if(
      text, [](char letter) { return letter == '(' || letter == ')'; }, ' ');
  std::vector<std::string_view> parts;
  split_at_blanks(text, parts);
  Words words;
  double ports = 1;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::string_view part = parts[i];
    if (part.ends_with(',')) part.remove_suffix(1);
    // "4x" is the width of every InfiniBand port, and "2x" a count of ports.
    if (part.starts_with("2x") || letters_of(part) == "dual" || letters_of(part) == "dualport") ports = 2;
    if (part.starts_with("2x") || part.starts_with("1x")) part.remove_prefix(2);
    const std::string pair = fmt::format("{} {}", part, i + 1 < parts.size() ? parts[i + 1] : "");
    for (const std::string& rate : {pair, std::string(part)}) {
      if (has_unit(rate, bandwidth_units))
        words.gigabits =
            read_quantity({network.key, rate, network.source}, bandwidth_units, {1e3, 1e18}) / gigabit_bytes;
    }
    words.names.insert(words.names.end(), {letters_of(part), letters_of(pair)});
    if (letters_of(part).starts_with("roce")) words.names.emplace_back("roce");
  }
  if (ports > 1)
    throw InputError(network.source,
                     fmt::format("{} has two ports, and MPI may use one or both", quote(network.value)),
                     "give the name and the rate that a node's messages get, as in 'HDR 400 Gbit/s'");
  return words;
}

[[noreturn]] void refuse_unknown(const Setting& network) {
  if (!network.value.empty() && std::isdigit(static_cast<unsigned char>(network.value[0])) != 0)
    static_cast<void>(read_quantity(network, bandwidth_units, {1e3, 1e18}));
  const std::vector<std::string> names{"ethernet", "roce", "infiniband", "fdr",       "edr", "hdr100",
                                       "hdr",      "ndr",  "omni-path",  "slingshot", "efa"};
  throw InputError(network.source, fmt::format("there is no network named {}", quote(network.value)),
                   suggest(network.value, names));
}

Family family_of(const Setting& network, const Words& words) {
  const auto* const named = std::ranges::find_if(
      families, [&](const Family& family) { return std::ranges::count(words.names, family.name) > 0; });
  if (named == families.end() && !words.gigabits) refuse_unknown(network);
  if (named != families.end() && named->gigabits > 0) return *named;
  const bool is_infiniband = named != families.end() && !named->fit.empty();
  const double gigabits = words.gigabits.value_or(is_infiniband ? 200 : 1);
  if (is_infiniband) return {"", gigabits > 100 ? "hdr" : (gigabits > 56 ? "edr" : "fdr"), gigabits};
  return {"", gigabits < least_roce_gigabits ? "" : "roce", gigabits};
}

/// Frames and headers take 6%, and Open MPI's eager limit is 64 KiB.
NamedFabric tcp_fabric(double gigabits) {
  const double bytes_per_s = 0.94 * gigabits * gigabit_bytes;
  return {{.one_way_s = plain_curve(gigabits < 10 ? 48e-6 : 15e-6, bytes_per_s, 65536),
           .bytes_per_s = bytes_per_s,
           .is_tcp = true},
          fmt::format("Ethernet with TCP at {:g} Gbit/s, by assumed figures", gigabits)};
}

}  // namespace

NamedFabric named_fabric(const Setting& network) {
  Words words = words_of(network);
  if (const std::optional<double> bytes_per_s = parse_number(network.value);
      bytes_per_s && *bytes_per_s >= 1e3 && *bytes_per_s <= 1e18)
    words.gigabits = *bytes_per_s / gigabit_bytes;
  const Family family = family_of(network, words);
  const double gigabits = words.gigabits.value_or(family.gigabits);
  if (family.fit.empty()) return tcp_fabric(gigabits);

  const Json fits = Json::parse(
      read_from_start(open_for_reading(installed_path("share/ballast/platforms/networks.json")).get()));
  const Json& fit = fits.at(std::string(family.fit));
  const double scale = gigabits / fit.at("gigabits").get<double>();
  NamedFabric named{fabric_from_json(fit), fit.at("what")};
  if (std::abs(scale - 1) < 0.01) return named;
  named.fabric.set_rate(scale * named.fabric.bytes_per_s);
  named.reading += fmt::format(", scaled to {:g} Gbit/s", gigabits);
  return named;
}

}  // namespace ballast
