#include "replay/platform/platform_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <utility>

#include "replay/platform/upgrade.hpp"
#include "support/checksum.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::size_t largest_file_bytes = std::size_t{128} << 20;
constexpr std::size_t deepest_nesting = 64;
constexpr const char* ready_folder = "share/ballast/platforms";

fs::path locate(const std::string& platform) {
  std::error_code ignored;
  if (fs::exists(platform, ignored) && !fs::is_directory(platform, ignored)) return platform;
  const std::vector<std::string> names = ready_platform_names();
  for (const std::string& name : names) {
    if (canonical_name(platform) == canonical_name(name) || platform == name + ".xml") {
      return installed_path(ready_folder) / (name + ".xml");
    }
  }
  if (platform.find_first_of("./") != std::string::npos) return platform;
  throw InputError({}, fmt::format("there is no platform file or ready platform named {}", quote(platform)),
                   suggest(platform, names));
}

std::optional<std::size_t> parse_index(std::string_view text) {
  text = trim(text);
  std::uint32_t index = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), index);
  return error == std::errc{} && end == text.end() ? std::optional(index) : std::nullopt;
}

/// SimGrid reads a range up to its first strange character and says nothing, so it is checked here.
std::size_t hosts_in_range(std::string_view radical, const Source& source) {
  std::size_t hosts = 0;
  for (const std::string_view part : split(radical, ',')) {
    const std::vector<std::string_view> ends = split(part, '-');
    const std::optional<std::size_t> first = parse_index(ends.front());
    const std::optional<std::size_t> last = parse_index(ends.back());
    if (ends.size() > 2 || !first || !last || *last < *first) {
      const bool has_dash =
          part.find("\xE2\x88\x92") != std::string::npos || part.find("\xE2\x80") != std::string::npos;
      throw InputError(
          source,
          fmt::format("the range {} {}", quote(radical),
                      has_dash ? "has a Unicode minus or dash (such as U+2212) where a hyphen belongs"
                               : "is not a list of rising ranges of whole numbers"),
          "type the radical with the keyboard's hyphen, as in 0-255 or 1-4,8");
    }
    hosts += *last - *first + 1;
  }
  return hosts;
}

/// Walks the user's XML once, checking and upgrading each element and writing it out for SimGrid.
class Rewriter {
 public:
  Rewriter(fs::path folder, std::string text, PlatformFile& platform)
      : platform_(platform), folder_(std::move(folder)), text_(std::move(text)) {}

  void run() {
    pugi::xml_document document;
    const pugi::xml_parse_result parsed =
        document.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed) {
      throw InputError(source_at(parsed.offset),
                       fmt::format("this is not valid XML: {}", parsed.description()),
                       "mend it there, or name a SimGrid platform file");
    }
    read_comments();
    pugi::xml_node root = document.document_element();
    const double version = check_root(root);
    root.attribute("version").set_value("4.1");
    platform_.xml = R"(<?xml version='1.0'?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">)";
    rewrite(root, 0);
    if (version < 4.1 || upgraded_) {
      platform_.notes.push_back(
          fmt::format("The platform uses an old form of the DTD (version {}); it was upgraded on reading, "
                      "and the file is unchanged.",
                      version));
    }
    platform_.network = read_network_settings(config_, platform_.notes);
    if (!idle_properties_.empty())
      platform_.notes.push_back(
          fmt::format("These properties have no effect where they stand; move them to <config>: {}.",
                      fmt::join(idle_properties_, ", ")));
    if (platform_.has_speed_profiles)
      platform_.notes.emplace_back(
          "Computing follows the speed profiles, but the balancer's shares and the ideal go by each host's "
          "speed at the start.");
  }

 private:
  /// `ballast calibrate` says in them where the figures come from.
  void read_comments() {
    constexpr std::size_t most_notes = 8;
    constexpr std::size_t longest_note_bytes = 400;
    const std::string_view text = text_;
    const auto has = [&](std::string_view phrase) { return text.find(phrase) != std::string::npos; };
    if (has(fitted_platform_phrase))
      platform_.fitted_to =
          trim(text.substr(text.find(fitted_platform_phrase) + fitted_platform_phrase.size(), 33));
    if (has(benchmarked_platform_phrase)) platform_.origin = PlatformFile::Origin::quoted;
    if (has(measured_platform_phrase) || has(fitted_platform_phrase))
      platform_.origin = PlatformFile::Origin::calibrated;
    platform_.was_unsteady = has(unsteady_platform_phrase);
    for (std::size_t at = 0; (at = text.find(platform_note_phrase, at)) != std::string::npos &&
                             platform_.notes.size() < most_notes;) {
      const std::string_view note = text.substr(at += platform_note_phrase.size(), longest_note_bytes);
      platform_.notes.emplace_back(trim(note.substr(0, note.find("-->"))));
    }
  }

  /// Offsets must not go back from one call to the next.
  Source source_at(std::ptrdiff_t offset) {
    const std::size_t end =
        std::min(static_cast<std::size_t>(std::max<std::ptrdiff_t>(offset, 0)), text_.size());
    for (; counted_bytes_ < end; ++counted_bytes_) line_ += text_[counted_bytes_] == '\n' ? 1 : 0;
    return {platform_.name, line_};
  }

  double check_root(pugi::xml_node root) {
    const Source source = source_at(root.offset_debug());
    if (root.name() != "platform"sv && root.name() != "platform_description"sv) {
      throw InputError(source, fmt::format("the file holds {}, not a SimGrid <platform>", quote(root.name())),
                       "name a SimGrid platform file");
    }
    const double version = parse_number(root.attribute("version").value()).value_or(0);
    if (version < 3 || version > 4.1) {
      throw InputError(
          source, fmt::format("the platform has version {}, but Ballast reads versions 3 to 4.1", version),
          "run simgrid_update_xml on a copy of an older file, or write version=\"4.1\"");
    }
    return version;
  }

  // NOLINTNEXTLINE(misc-no-recursion): bounded by deepest_nesting.
  void rewrite(pugi::xml_node element, std::size_t depth) {
    const Source source = source_at(element.offset_debug());
    if (depth > deepest_nesting) {
      throw InputError(source, fmt::format("elements nest deeper than the limit of {}", deepest_nesting),
                       "flatten the zones");
    }
    upgraded_ |= upgrade_element(element, source, platform_);
    const std::string_view name = element.name();
    if (name == "config") take_config(element);
    if (name.empty() || name == "config" || name == "actor" || name == "process") return;
    inspect(element, source);

    std::string& xml = platform_.xml;
    if (source.line > written_line_)
      xml.append(source.line - std::exchange(written_line_, source.line), '\n');
    xml += fmt::format("<{}", name);
    for (const pugi::xml_attribute attribute : element.attributes()) {
      xml += fmt::format(" {}=\"{}\"", attribute.name(), xml_escaped(attribute.value()));
    }
    xml += element.first_child() ? ">" : "/>";
    if (!element.first_child()) return;
    if (name == "trace") {
      xml += xml_escaped(element.text().get());
      written_line_ += std::ranges::count(std::string_view(element.text().get()), '\n');
    }
    for (const pugi::xml_node child : element.children()) {
      // SimGrid 4.0 crashes on a fat tree, torus or dragonfly that no zone holds.
      const bool needs_zone = depth == 0 && child.name() == "cluster"sv &&
                              child.attribute("topology").as_string("FLAT") != "FLAT"sv;
      if (needs_zone)
        xml += fmt::format(R"(<zone id="around {}" routing="Full">)",
                           xml_escaped(child.attribute("id").value()));
      if (child.type() == pugi::node_element) rewrite(child, depth + 1);
      if (needs_zone) xml += "</zone>";
    }
    xml += fmt::format("</{}>", name);
  }

  void take_config(pugi::xml_node config) {
    for (const pugi::xml_node prop : config.children("prop")) {
      config_.push_back({std::string(trim(prop.attribute("id").value())),
                         std::string(trim(prop.attribute("value").value())), source_at(prop.offset_debug())});
    }
  }

  void inspect(pugi::xml_node element, const Source& source) {
    const std::string_view name = element.name();
    if (name == "include") {
      throw InputError(source, "SimGrid no longer has <include>", "paste the other file's zones in here");
    }
    if (name == "cluster" || element.attribute("routing").value() == "Cluster"sv) {
      platform_.clusters.insert(element.attribute("id").value());
    }
    if (name == "host" || name == "peer") ++hosts_;
    if (name == "prop") check_property(element, source);
    if (const pugi::xml_attribute radical = element.attribute("radical"))
      hosts_ += hosts_in_range(radical.value(), source);
    if (hosts_ > most_hosts) {
      throw InputError(
          source,
          fmt::format("this brings the platform to {} hosts, past the limit of {}", hosts_, most_hosts),
          "describe only the part of the machine that the run can use");
    }
    platform_.has_profiles |= name == "trace_connect";
    platform_.has_speed_profiles |=
        *element.attribute("speed_file").value() != '\0' ||
        *element.attribute("availability_file").value() != '\0' ||
        (name == "trace_connect" && element.attribute("kind").value() == "SPEED"sv);
    for (pugi::xml_attribute attribute : element.attributes()) {
      const std::string_view key = attribute.name();
      if ((key == "file" || key.ends_with("_file")) && *attribute.value() != '\0')
        anchor_profile(attribute, source);
    }
  }

  /// SMPI reads its overheads from the properties of hosts, and no other setting.
  void check_property(pugi::xml_node property, const Source& source) {
    const std::string key = property.attribute("id").value();
    if (!key.starts_with("smpi/") && !key.starts_with("network/")) return;
    const std::string_view owner = property.parent().name();
    if (Overheads().table_for(key) == nullptr || (owner != "host" && owner != "cluster")) {
      idle_properties_.insert(fmt::format("{} on a <{}>", key, owner));
      return;
    }
    pugi::xml_attribute value = property.attribute("value");
    value.set_value(SizeTable({key, value.value(), source}).text().c_str());
  }

  /// SimGrid gets a copy of the XML, so it cannot find files beside the original. It also fails on an
  /// absolute path, so it is given one from the root, and told to search there.
  void anchor_profile(pugi::xml_attribute attribute, const Source& source) {
    const fs::path profile = folder_ / attribute.value();
    std::error_code ignored;
    if (!fs::is_regular_file(profile, ignored)) {
      throw InputError(source, fmt::format("the profile {} does not exist", quote(attribute.value())),
                       "put it beside the platform file, or remove the attribute");
    }
    attribute.set_value(profile.relative_path().c_str());
    platform_.profile_checksums += checksum_of_file(profile);
    platform_.has_profiles = true;
  }

  PlatformFile& platform_;
  fs::path folder_;
  std::string text_;
  std::size_t counted_bytes_ = 0;
  std::size_t line_ = 1;
  std::size_t written_line_ = 1;
  std::size_t hosts_ = 0;
  bool upgraded_ = false;
  std::vector<Setting> config_;
  std::set<std::string> idle_properties_;
};

}  // namespace

std::string PlatformFile::checksum() const {
  std::string all = xml + profile_checksums;
  for (const auto& [key, value] : network.simgrid_config) all.append(key).append(value).push_back('\0');
  for (const std::string& host : switched_off) all.append(host).push_back('\0');
  return checksum_of_bytes(all);
}

std::vector<std::pair<std::string, std::string>> PlatformFile::smpi_config() const {
  std::vector<std::pair<std::string, std::string>> config = network.simgrid_config;
  // With lazy updates, SimGrid 3.32 loses a message whose link changes while it is on its way.
  if (has_profiles) config.insert(config.end(), {{"path", "/"}, {"network/optim", "Full"}});
  return config;
}

std::vector<std::string> ready_platform_names() {
  std::vector<std::string> names;
  for (const fs::directory_entry& file : fs::directory_iterator(installed_path(ready_folder))) {
    if (file.path().extension() == ".xml") names.push_back(file.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

PlatformFile read_platform(const std::string& platform) {
  PlatformFile file{.name = platform};
  const fs::path path = locate(platform);
  if (path != platform) file.origin = PlatformFile::Origin::ready;
  Rewriter(fs::absolute(path).parent_path(), read_text(path, largest_file_bytes), file).run();
  return file;
}

PlatformFile platform_from_xml(const std::string& name, std::string xml) {
  PlatformFile file{.name = name};
  Rewriter({}, std::move(xml), file).run();
  return file;
}

}  // namespace ballast
