#pragma once

// Gives a model its parameters, checked against their bounds.

#include <string>
#include <utility>
#include <vector>

#include "support/numbers.hpp"
#include "support/yaml_settings.hpp"

namespace ballast {

inline constexpr double most_agents = 20'000'000;
inline constexpr double most_steps = 10'000'000;

inline constexpr Bounds probability{0, 1};
inline constexpr Bounds positive{1e-6, 1e9};
inline constexpr Bounds not_negative{0, 1e9};

/// A model asks for each parameter once, which declares it. The user's settings replace the defaults.
class Parameters {
 public:
  /// Of two settings with one key, the later counts.
  explicit Parameters(std::vector<Setting> settings) : settings_(std::move(settings)) {}

  double number(const std::string& name, double fallback, const Bounds& bounds);
  std::size_t count(const std::string& name, std::size_t fallback, double least = 0,
                    double most = most_agents);

  /// Every model has it, and it alone may be asked for again.
  std::uint64_t seed();

  /// Throws an InputError for a setting that no call asked for.
  void refuse_unknown(const std::string& model) const;
  [[nodiscard]] const std::vector<std::pair<std::string, double>>& values() const { return values_; }

 private:
  std::vector<Setting> settings_;
  std::vector<std::pair<std::string, double>> values_;
};

}  // namespace ballast
