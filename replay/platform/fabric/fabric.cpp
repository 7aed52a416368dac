#include "replay/platform/fabric/fabric.hpp"

#include <algorithm>

namespace ballast {

double seconds_at(const Curve& curve, double bytes) {
  const auto above = std::ranges::lower_bound(curve, bytes, {}, &Curve::value_type::first);
  if (above == curve.begin()) return above->second;
  const auto [low_bytes, low_s] = above[-1];
  if (above != curve.end())
    return low_s + (above->second - low_s) * (bytes - low_bytes) / (above->first - low_bytes);
  const double first_s = std::min(curve[0].second, low_s);
  return first_s + (low_s - first_s) * bytes / std::max(1.0, low_bytes);
}

double latency_s(const Curve& one_way_s) { return seconds_at(one_way_s, 8); }

double best_bytes_per_s(const Curve& one_way_s) {
  const double least_s = latency_s(one_way_s);
  double best = 0;
  for (const auto& [bytes, seconds] : one_way_s) {
    // A link that is shaped lets a short burst through at any rate.
    if (bytes < one_way_s.back().first / 16) continue;
    // Where the latency is most of the time, what is left of it is mostly noise.
    best = std::max(best, bytes / (seconds > 4 * least_s ? seconds - least_s : seconds));
  }
  return best;
}

void Fabric::set_latency(double new_latency_s) {
  const double old_s = latency_s(one_way_s);
  for (auto& [bytes, seconds] : one_way_s)
    seconds = new_latency_s + std::max(seconds - old_s, bytes / bytes_per_s);
  send_s = std::min(send_s, new_latency_s / 4);
}

void Fabric::set_rate(double new_bytes_per_s) {
  const double least_s = latency_s(one_way_s);
  for (auto& [bytes, seconds] : one_way_s)
    seconds = std::max(least_s, seconds - bytes / bytes_per_s) + bytes / new_bytes_per_s;
  for (auto& [bytes, seconds] : crowded_s) seconds *= bytes_per_s / new_bytes_per_s;
  bytes_per_s = new_bytes_per_s;
}

Curve plain_curve(double latency_s, double bytes_per_s, double eager_bytes) {
  Curve curve;
  for (const double bytes : {0.0, 8.0, eager_bytes - 1, eager_bytes, 0x1p28})
    curve.emplace_back(bytes, (bytes < eager_bytes ? 1 : 3) * latency_s + bytes / bytes_per_s);
  return curve;
}

Json fabric_to_json(const Fabric& fabric) {
  return {{"latency_s", latency_s(fabric.one_way_s)},
          {"bandwidth_bytes_per_s", fabric.bytes_per_s},
          {"send_s", fabric.send_s},
          {"one_way_s_by_bytes", fabric.one_way_s},
          {"crowded_s_by_bytes", fabric.crowded_s}};
}

Fabric fabric_from_json(const Json& json) {
  return {json.at("one_way_s_by_bytes"), json.at("bandwidth_bytes_per_s"), json.at("crowded_s_by_bytes"),
          json.at("send_s")};
}

}  // namespace ballast
