#pragma once

// Finds, reads and checks a platform's XML.

#include <set>
#include <string>
#include <vector>

#include "replay/platform/network_settings.hpp"

namespace ballast {

inline constexpr std::size_t most_hosts = 100'000;

/// In a comment, before the checksum of that run's trace.
inline constexpr std::string_view fitted_platform_phrase = "Fitted by ballast calibrate to the run";

/// These stand in comments too.
inline constexpr std::string_view measured_platform_phrase = "Measured by ballast calibrate";
inline constexpr std::string_view benchmarked_platform_phrase = "Fitted by ballast calibrate to benchmarks";
/// Before what every result is to say of the platform, up to the comment's end.
inline constexpr std::string_view platform_note_phrase = "<!-- Note for Ballast: ";
inline constexpr std::string_view unsteady_platform_phrase = "The machine was busy or unsteady";

/// A SimGrid platform, checked and brought up to date. The user's file is only read.
struct PlatformFile {
  std::string name;
  /// In the present DTD and without `<config>`. Each element is on its original line, for SimGrid's messages.
  std::string xml;
  NetworkSettings network;
  /// Hosts, or whole clusters, that an old file declares switched off.
  std::set<std::string> switched_off;
  /// Zones whose hosts all hang on one network, so that one of them can stand for the others.
  std::set<std::string> clusters;
  /// Whether any speed, bandwidth, latency or state changes over time.
  bool has_profiles = false;
  bool has_speed_profiles = false;
  std::vector<std::string> notes;
  /// Where its figures come from: the user's XML, one of ours, a cluster in YAML or its benchmarks, or a run
  /// on it.
  enum class Origin { given, ready, quoted, calibrated };
  Origin origin = Origin::given;
  /// While it was calibrated.
  bool was_unsteady = false;
  std::optional<double> node_memory_bytes;
  /// The checksum of the trace that its speeds were fitted to, if any.
  std::string fitted_to;
  /// Of its profiles' files, one after the other.
  std::string profile_checksums;

  /// It changes with all that a replay takes from the platform.
  [[nodiscard]] std::string checksum() const;
  /// The settings that smpirun needs for it.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> smpi_config() const;
};

[[nodiscard]] std::vector<std::string> ready_platform_names();

/// `platform` is a file, or the name of a ready platform.
[[nodiscard]] PlatformFile read_platform(const std::string& platform);
/// For XML that Ballast wrote itself.
[[nodiscard]] PlatformFile platform_from_xml(const std::string& name, std::string xml);

}  // namespace ballast
