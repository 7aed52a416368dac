#pragma once

// SMPI's model of a message, as a platform sets it.

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "support/yaml_settings.hpp"

namespace ballast {

/// One of SMPI's tables by message size, written "size:constant[:per_byte];...". Values may have a unit of
/// time.
class SizeTable {
 public:
  SizeTable() = default;
  /// `below_first` is the value for sizes up to the first threshold; by default the first row's.
  explicit SizeTable(const Setting& setting, std::optional<double> below_first = std::nullopt);

  [[nodiscard]] bool empty() const { return rows_.empty(); }
  [[nodiscard]] double least_constant() const;
  [[nodiscard]] double at(double bytes) const;
  /// In a form that SimGrid reads as it was meant.
  [[nodiscard]] std::string text() const;
  /// For a table of factors, each multiplied by `scale`.
  [[nodiscard]] std::string factors_text(double scale) const;

 private:
  struct Row {
    double above_bytes;
    double constant;
    double per_byte;
  };
  std::vector<Row> rows_;
  std::optional<double> below_first_;
};

/// What SMPI adds to every message.
inline constexpr double mpi_envelope_bytes = 16;

/// The time that a rank itself spends on a message: smpi/os, smpi/ois and smpi/or.
struct Overheads {
  SizeTable send_s;
  SizeTable isend_s;
  SizeTable receive_s;

  static constexpr std::array<const char*, 3> keys{"smpi/os", "smpi/ois", "smpi/or"};
  /// Null for any other key.
  [[nodiscard]] SizeTable* table_for(std::string_view key);
};

/// The `<config>` of a platform, as far as it bears on the time of a message. The defaults are SMPI's.
struct NetworkSettings {
  NetworkSettings();

  SizeTable bandwidth_factor;
  SizeTable latency_factor;
  /// A host's properties may override them.
  Overheads overheads;
  /// The sender of a smaller message does not wait for its arrival.
  double detached_below_bytes = 65536;
  /// A smaller message travels before its receive is posted.
  double eager_below_bytes = 0;
  double tcp_window_bytes = 4194304;
  /// SimGrid's weight-S: how much a slow link lowers a flow's share.
  double link_weight_bytes = 8775;
  /// The share of a flow that its acknowledgements take on the way back.
  double cross_traffic_fraction = 0.05;
  /// Every key that was taken, under its present name.
  std::vector<std::pair<std::string, std::string>> simgrid_config;
};

/// Renames old keys and leaves out those with no bearing on a prediction, with a note for each kind.
[[nodiscard]] NetworkSettings read_network_settings(const std::vector<Setting>& config,
                                                    std::vector<std::string>& notes);

}  // namespace ballast
