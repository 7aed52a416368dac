#include "support/dates.hpp"

#include <chrono>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

constexpr double day_s = 86'400;

std::optional<std::vector<double>> numbers_between(std::string_view text, char separator) {
  std::vector<double> numbers;
  for (const std::string_view part : split(text, separator)) {
    const std::optional<double> number = parse_number(part);
    if (!number || *number < 0 || *number > 1e6) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

std::optional<double> midnight_s(std::string_view text) {
  const std::size_t mark = text.find_first_of("-/.");
  std::optional<std::vector<double>> parts =
      mark == std::string::npos ? std::nullopt : numbers_between(text, text[mark]);
  if (!parts || parts->size() != 3 || (mark != 4 && text[mark] != '.')) return std::nullopt;
  if (mark != 4) std::swap(parts->front(), parts->back());
  if ((*parts)[0] > 9999 || (*parts)[1] > 12 || (*parts)[2] > 31) return std::nullopt;
  const auto whole = [&](std::size_t part) { return static_cast<int>((*parts)[part]); };
  const std::chrono::year_month_day date = std::chrono::year(whole(0)) / whole(1) / whole(2);
  if (!date.ok()) return std::nullopt;
  return day_s * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

/// SUMO puts the days before the hours.
std::optional<double> clock_s(std::string_view text) {
  const std::optional<std::vector<double>> parts = numbers_between(text, ':');
  if (!parts || parts->size() < 2 || parts->size() > 4) return std::nullopt;
  double seconds = 0;
  for (std::size_t i = 0; i < parts->size(); ++i)
    seconds = seconds * (parts->size() == 4 && i == 1 ? 24 : 60) + (*parts)[i];
  return parts->size() == 2 ? 60 * seconds : seconds;
}

std::optional<double> zoned_clock_s(std::string_view text) {
  if (text.ends_with('Z') || text.ends_with('z')) text.remove_suffix(1);
  const std::size_t sign = text.find_first_of("+-");
  const std::optional<double> local_s = clock_s(text.substr(0, sign));
  if (!local_s || sign == std::string::npos) return local_s;
  std::string zone(text.substr(sign + 1));
  if (zone.size() == 2) zone += "00";
  if (zone.size() == 4) zone.insert(2, ":");
  const std::optional<double> ahead_s = clock_s(zone);
  if (!ahead_s) return std::nullopt;
  return *local_s + (text[sign] == '+' ? -*ahead_s : *ahead_s);
}

}  // namespace

std::optional<double> parse_date_s(std::string_view text) {
  text = trim(text);
  if (text.find(':') == std::string::npos) return midnight_s(text);
  const std::size_t gap = text.find_first_of("Tt ");
  if (gap > text.find(':')) return zoned_clock_s(text);
  const std::optional<double> date_s = midnight_s(text.substr(0, gap));
  const std::optional<double> time_s = zoned_clock_s(text.substr(gap + 1));
  if (!date_s || !time_s) return std::nullopt;
  return *date_s + *time_s;
}

}  // namespace ballast
