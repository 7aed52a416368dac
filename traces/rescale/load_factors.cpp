#include "traces/rescale/load_factors.hpp"

#include <algorithm>
#include <cmath>

namespace ballast {
namespace {

void append_mean(const Step& step, LoadTable& means) {
  if (means.rows() == 0) means = LoadTable(step.loads.columns(), 0);
  const double agents = step.loads.total(Columns::agents);
  const std::span<double> mean = means.append_row();
  for (std::size_t column = 0; column < mean.size() && agents > 0; ++column)
    mean[column] = step.loads.total(column) / agents;
}

}  // namespace

void LoadFactors::add(const Step& small, const Step& large) {
  append_mean(small, small_);
  append_mean(large, large_);
  scan_flops_.resize(large.scan_flops.size());
  for (std::size_t board = 0; board < scan_flops_.size(); ++board)
    scan_flops_[board] =
        std::lerp(scan_flops_[board], large.scan_flops[board], 1 / static_cast<double>(large_.rows()));
}

double LoadFactors::factor_of(std::size_t column) const {
  double products = 0;
  double squares = 0;
  for (std::size_t pair = 0; pair < small_.rows(); ++pair) {
    products += small_[pair][column] * large_[pair][column];
    squares += small_[pair][column] * small_[pair][column];
  }
  return squares > 0 ? products / squares : 1;
}

/// The share of agents that post or read has a ceiling. That an epidemic starts twice as fast does not double
/// its peak, so the factor holds only for as large a share as the first steps have shown.
double LoadFactors::factor_of_count(std::size_t column, const Step& step) const {
  double seen = 0;
  for (std::size_t pair = 0; pair < small_.rows(); ++pair) seen = std::max(seen, small_[pair][column]);
  const double seen_count = seen * step.loads.total(Columns::agents);
  const double count = step.loads.total(column);
  return std::lerp(1.0, factor_of(column), count > seen_count ? seen_count / count : 1);
}

void LoadFactors::apply(Step& step) const {
  const Columns& columns = step.loads.columns();
  std::vector<double> factors(columns.count());
  for (std::size_t column = 0; column < factors.size(); ++column) factors[column] = factor_of(column);
  for (std::size_t board = 0; board < columns.boards; ++board) {
    double& messages = factors[columns.messages(board)];
    const double size_factor = messages > 0 ? factors[columns.message_bytes(board)] / messages : 1;
    messages = factor_of_count(columns.messages(board), step);
    factors[columns.message_bytes(board)] = size_factor * messages;
    factors[columns.readers(board)] = factor_of_count(columns.readers(board), step);
  }
  for (std::size_t cell = 0; cell < step.cells.size(); ++cell)
    std::ranges::transform(step.loads[cell], factors, step.loads[cell].begin(), std::multiplies{});
  step.scan_flops = scan_flops_;
}

double LoadFactors::drift() const {
  const std::size_t last = small_.rows() - 1;
  double most = 1;
  for (std::size_t column = 0; column < small_.columns().count(); ++column) {
    const double change =
        large_[last][column] * small_[0][column] / (small_[last][column] * large_[0][column]);
    if (std::isnormal(change)) most = std::max({most, change, 1 / change});
  }
  return most;
}

double rate_factor(const Events& small, const Events& large, double expected) {
  if (small.count == 0 || large.count == 0) return expected;
  const double factor = (large.count / large.agent_steps) / (small.count / small.agent_steps);
  const double standard_error = std::sqrt(1 / small.count + 1 / large.count);
  return std::abs(std::log(factor / expected)) > 3 * standard_error ? factor : expected;
}

}  // namespace ballast
