#include "support/numbers.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "support/text.hpp"

namespace ballast {

std::optional<double> parse_number(std::string_view text) {
  constexpr std::string_view unicode_minus = "\xE2\x88\x92";
  text = trim(text);
  const bool negated = text.starts_with(unicode_minus);
  if (negated || text.starts_with('+')) {
    text.remove_prefix(negated ? unicode_minus.size() : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return negated ? -value : value;
}

double read_number(std::string_view name, std::string_view text, const Bounds& bounds, const Source& source) {
  text = trim(text);
  const bool percent = !bounds.whole && text.ends_with('%');
  std::optional<double> value = parse_number(percent ? text.substr(0, text.size() - 1) : text);
  if (value && percent) *value /= 100;
  if (value && *value >= bounds.least && *value <= bounds.most &&
      (!bounds.whole || *value == std::floor(*value))) {
    return *value;
  }
  throw InputError(source,
                   fmt::format("{} is {}, but must be a {}number from {} to {}", name, quote(text),
                               bounds.whole ? "whole " : "", bounds.least, bounds.most),
                   value ? "choose a value in that range"
                         : "write it with digits and a decimal point, and no unit or thousands separator");
}

}  // namespace ballast
