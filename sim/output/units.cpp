#include "sim/output/units.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace ballast {
namespace {

std::string with_prefix(double value, const char* unit) {
  constexpr std::array prefixes{"", "k", "M", "G", "T", "P", "E"};
  std::size_t prefix = 0;
  for (; value >= 999.5 && prefix + 1 < prefixes.size(); value /= 1000) ++prefix;
  return fmt::format("{:.3g} {}{}", value, prefixes[prefix], unit);
}

}  // namespace

std::string show_seconds(double seconds) {
  if (seconds == 0) return "0 s";
  if (seconds < 0.9995e-3) return fmt::format("{:.3g} us", seconds * 1e6);
  if (seconds < 0.9995) return fmt::format("{:.3g} ms", seconds * 1e3);
  if (seconds < 999.5 || seconds >= 1e9) return fmt::format("{:.3g} s", seconds);
  return show_count(seconds) + " s";
}

std::string show_bytes(double bytes) { return with_prefix(bytes, "B"); }

std::string show_flops(double flops) { return with_prefix(flops, "flop"); }

std::string show_percent(double fraction) { return fmt::format("{:.1f}%", 100 * fraction); }

std::string show_count(double count) {
  if (count >= 1e15) return fmt::format("{:.3g}", count);
  std::string digits = fmt::format("{:.0f}", count);
  for (std::size_t at = digits.size(); at > 3;) digits.insert(at -= 3, ",");
  return digits;
}

std::string show_energy(double joules) {
  return joules < 3600 ? with_prefix(joules, "J") : with_prefix(joules / 3600, "Wh");
}

std::string show_money(double amount, const std::string& currency) {
  const std::string digits = amount < 99.5 ? fmt::format("{:.3g}", amount) : show_count(amount);
  return currency.empty() ? digits : (currency == "$" ? currency + digits : digits + " " + currency);
}

std::string show_value(const Json& value) {
  if (value.is_string()) return value;
  return value.is_number_float() ? fmt::format("{}", value.get<double>())
                                 : (value.is_null() ? "-" : value.dump());
}

std::string show_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows.at(0).size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    text += fmt::format("{:<{}}", row[0], widths[0]);
    for (std::size_t i = 1; i < row.size(); ++i) text += fmt::format("  {:>{}}", row[i], widths[i]);
    text += '\n';
  }
  return text;
}

std::string show_notes(const std::vector<std::string>& notes) {
  std::string text;
  for (const std::string& note : notes) text += fmt::format("Note: {}\n", note);
  return text;
}

}  // namespace ballast
