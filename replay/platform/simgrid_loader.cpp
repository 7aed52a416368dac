#include "replay/platform/simgrid_loader.hpp"

#include <fmt/core.h>
#include <simgrid/version.h>

#include <algorithm>
#include <array>
#include <simgrid/kernel/routing/NetPoint.hpp>
#include <simgrid/s4u/Engine.hpp>
#include <simgrid/s4u/Host.hpp>

#include "replay/platform/simgrid_versions.hpp"
#include "support/files.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

namespace s4u = simgrid::s4u;

constexpr std::string_view descriptor_folder = "/proc/self/fd/";

void create_engine(const PlatformFile& platform) {
  static std::array<std::string, 4> arguments{"ballast", "--log=root.thres:error", "--log=root.fmt:%m%n",
                                              "--log=no_loc"};
  std::array<char*, 5> pointers{arguments[0].data(), arguments[1].data(), arguments[2].data(),
                                arguments[3].data()};
  int count = arguments.size();
  new s4u::Engine(&count, pointers.data());  // Lives until the process exits.

  s4u::Engine::set_config("network/model:SMPI");
  s4u::Engine::set_config(simgrid_names::time_precision, 1e-9);
  s4u::Engine::set_config("path:/");
  for (const auto& [key, value] : platform.network.simgrid_config) {
    if (key.starts_with("network/")) s4u::Engine::set_config(fmt::format("{}:{}", key, value));
  }
  // SMPI's factors depend on each message's size, so they are applied before messages merge into flows.
  s4u::Engine::set_config(simgrid_names::bandwidth_factor, std::string("0:1"));
  s4u::Engine::set_config(simgrid_names::latency_factor, std::string("0:0"));
  // Each flow is given its share too. SimGrid would change that with a link's bandwidth, and may then abort.
  s4u::Engine::set_config("network/weight-S:0");
}

}  // namespace

std::vector<s4u::Host*> start_simgrid(const PlatformFile& platform) {
  static std::vector<std::string> names;
  const File xml = open_scratch_file();
  if (std::fputs(platform.xml.c_str(), xml.get()) < 0 || std::fflush(xml.get()) != 0) {
    throw std::runtime_error("cannot write a temporary file");
  }
  try {
    create_engine(platform);
    // SimGrid 4 announces the hosts themselves by name, and not in the file's order.
    simgrid::kernel::routing::NetPoint::on_creation.connect(
        [](const simgrid::kernel::routing::NetPoint& point) {
          if (point.is_host()) names.push_back(point.get_name());
        });
    s4u::Engine::get_instance()->load_platform(fmt::format("{}{}", descriptor_folder, fileno(xml.get())));
    s4u::Engine::get_instance()->seal_platform();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw simgrid_complaint(platform, error.what());
  }
  std::vector<s4u::Host*> hosts(names.size());
  std::ranges::transform(names, hosts.begin(), &s4u::Host::by_name);
  return hosts;
}

bool ran_out_of_memory(std::string_view output) {
  return std::ranges::any_of(
      std::array{"bad_alloc", "llocation of", "Cannot allocate memory", "Insufficient memory"},
      [&](const char* sign) { return output.find(sign) != std::string::npos; });
}

InputError simgrid_complaint(const PlatformFile& platform, std::string_view output) {
  if (ran_out_of_memory(output)) throw std::bad_alloc();
  Source source{platform.name};
  std::string_view cause = trim(output);
  // A parse error reads "Parse error at FILE:LINE: cause".
  if (const std::size_t at = cause.find(descriptor_folder); at != std::string::npos) {
    const std::vector<std::string_view> parts = split(cause.substr(at), ':');
    if (const std::optional<double> line = parts.size() > 2 ? parse_number(parts[1]) : std::nullopt) {
      source.line = static_cast<std::size_t>(*line);
      cause = trim(cause.substr(parts[2].data() - cause.data()));
    }
  }
  cause = cause.substr(0, std::min({cause.find('\n'), cause.find(" Existing netpoints"), std::size_t{400}}));
  return {source,
          fmt::format("SimGrid cannot use this platform: {}", cause.empty() ? "it crashes on it" : cause),
          "mend the file; https://simgrid.org/doc/latest/XML_reference.html describes each element"};
}

std::string simgrid_version() {
  int major = 0;
  int minor = 0;
  int patch = 0;
  sg_version_get(&major, &minor, &patch);
  return fmt::format("{}.{}.{}", major, minor, patch);
}

}  // namespace ballast
