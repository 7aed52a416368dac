#include "replay/platform/scaled_platform.hpp"

#include <fmt/format.h>

#include <charconv>
#include <pugixml.hpp>
#include <sstream>

#include "support/text.hpp"

namespace ballast {
namespace {

/// A host may have a list of them, each with its unit.
std::string scaled_speeds(std::string_view speeds, double factor) {
  std::vector<std::string> scaled;
  for (const std::string_view part : split(speeds, ',')) {
    const std::string_view speed = trim(part);
    double number = 0;
    const char* unit = std::from_chars(speed.begin(), speed.end(), number).ptr;
    scaled.push_back(fmt::format("{:.6g}{}", number * factor, std::string_view(unit, speed.end())));
  }
  return join(scaled, ",");
}

}  // namespace

std::string scaled_platform_xml(const PlatformFile& platform, PlatformScale scale,
                                const std::string& comment) {
  pugi::xml_document document;
  document.load_string(platform.xml.c_str(),
                       pugi::parse_default | pugi::parse_doctype | pugi::parse_declaration);
  for (const pugi::xpath_node& found : document.select_nodes("//@speed"))
    found.attribute().set_value(scaled_speeds(found.attribute().value(), scale.speed).c_str());
  // Reading took the root from the profiles' paths, and the state from the hosts.
  for (const pugi::xpath_node& found : document.select_nodes("//@*[contains(name(), 'file') and . != '']"))
    found.attribute().set_value(fmt::format("/{}", found.attribute().value()).c_str());
  for (const pugi::xpath_node& found : document.select_nodes("//host | //cluster | //peer")) {
    if (platform.switched_off.contains(found.node().attribute("id").value()))
      found.node().append_attribute("state") = "OFF";
  }

  pugi::xml_node root = document.document_element();
  document.insert_child_before(pugi::node_comment, root).set_value((" " + comment + " ").c_str());
  auto settings = platform.network.simgrid_config;
  std::erase_if(settings, [](const auto& setting) {
    return setting.first == "smpi/lat-factor" || setting.first == "smpi/bw-factor";
  });
  settings.emplace_back("smpi/lat-factor", platform.network.latency_factor.factors_text(scale.message_time));
  settings.emplace_back("smpi/bw-factor",
                        platform.network.bandwidth_factor.factors_text(1 / scale.message_time));
  pugi::xml_node config = root.prepend_child("config");
  for (const auto& [key, value] : settings) {
    pugi::xml_node prop = config.append_child("prop");
    prop.append_attribute("id") = key.c_str();
    prop.append_attribute("value") = value.c_str();
  }
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace ballast
