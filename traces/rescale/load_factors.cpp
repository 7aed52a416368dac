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

double LoadFactors::of(std::size_t column) const {
  double products = 0;
  double squares = 0;
  for (std::size_t pair = 0; pair < small_.rows(); ++pair) {
    products += small_[pair][column] * large_[pair][column];
    squares += small_[pair][column] * small_[pair][column];
  }
  return squares > 0 ? products / squares : 1;
}

void LoadFactors::apply(Step& step) const {
  const Columns& columns = step.loads.columns();
  for (std::size_t column = Columns::state_bytes; column < columns.count(); ++column) {
    const double factor = of(column);
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell) step.loads[cell][column] *= factor;
  }
  step.scan_flops = scan_flops_;
}

}  // namespace ballast
