#pragma once

// Prices as quotes write them: "€11,500", "11 500,00 EUR", "$12k".

#include "support/yaml_settings.hpp"

namespace ballast {

struct Money {
  double amount = 0;
  /// Its three letters, or "$" as many countries have one. Empty if none was given.
  std::string currency;
};

/// Three decimals are usual in a rate, such as that of an hour, and unheard of in a sum.
enum class MoneyKind { sum, rate };

/// Throws an InputError for a number that could be read in two ways.
[[nodiscard]] Money read_money(const Setting& setting, MoneyKind kind = MoneyKind::sum);

/// The one currency of many prices. Those that name none are taken to have it.
class Currency {
 public:
  /// Throws an InputError if it has another currency than those before.
  double amount_in(const Setting& setting, MoneyKind kind = MoneyKind::sum);
  [[nodiscard]] const std::string& code() const { return code_; }

 private:
  std::string code_;
};

}  // namespace ballast
