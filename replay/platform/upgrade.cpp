#include "replay/platform/upgrade.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

using namespace std::string_view_literals;

struct Renaming {
  std::string_view old_name;
  const char* new_name;
};

constexpr std::array elements{Renaming{"AS", "zone"},
                              Renaming{"ASroute", "zoneRoute"},
                              Renaming{"bypassASroute", "bypassZoneRoute"},
                              Renaming{"storage", ""},
                              Renaming{"storage_type", ""},
                              Renaming{"mount", ""},
                              Renaming{"mstorage", ""},
                              Renaming{"gpu", ""},
                              Renaming{"random", ""}};
constexpr std::array attributes{Renaming{"power", "speed"}, Renaming{"availability_file", "speed_file"}};

template <class Table>
const char* new_name(const Table& table, std::string_view name) {
  const auto found = std::ranges::find(table, name, &Renaming::old_name);
  return found == table.end() ? nullptr : found->new_name;
}

bool replace_value(pugi::xml_attribute attribute, std::string_view old_value, const char* new_value) {
  return attribute.value() == old_value && attribute.set_value(new_value);
}

/// Version 3 gave the share of a host's speed that is free as an attribute of its own.
bool fold_availability(pugi::xml_node element, const Source& source) {
  const pugi::xml_attribute availability = element.attribute("availability");
  if (!availability) return false;
  const double free_fraction = read_number("availability", availability.value(), {0, 1}, source);
  std::vector<std::string> speeds;
  for (std::string_view speed : split(element.attribute("speed").value(), ',')) {
    speed = trim(speed);
    double number = 0;
    const char* unit = std::from_chars(speed.begin(), speed.end(), number).ptr;
    speeds.push_back(fmt::format("{}{}", number * free_fraction, std::string_view(unit, speed.end())));
  }
  element.attribute("speed").set_value(join(speeds, ",").c_str());
  return element.remove_attribute(availability);
}

bool fold_state(pugi::xml_node element, PlatformFile& platform) {
  const pugi::xml_attribute state = element.attribute("state");
  if (!state) return false;
  if (state.value() == "OFF"sv) {
    if (element.name() == "link"sv) {
      element.attribute("bandwidth").set_value("0Bps");
    } else {
      platform.switched_off.insert(element.attribute("id").value());
    }
  }
  return element.remove_attribute(state);
}

}  // namespace

bool upgrade_element(pugi::xml_node element, const Source& source, PlatformFile& platform) {
  bool changed = false;
  if (const char* name = new_name(elements, element.name())) changed = element.set_name(name);
  for (pugi::xml_attribute attribute : element.attributes()) {
    if (const char* name = new_name(attributes, attribute.name())) changed |= attribute.set_name(name);
  }
  changed |= replace_value(element.attribute("sharing_policy"), "FULLDUPLEX", "SPLITDUPLEX");
  changed |= replace_value(element.attribute("kind"), "POWER", "SPEED");
  changed |= fold_availability(element, source);
  changed |= fold_state(element, platform);
  return changed;
}

}  // namespace ballast
