#include <algorithm>
#include <cmath>
#include <map>

#include "traces/rescale/enlarger.hpp"

namespace ballast {
namespace {

class CellSpreader : public Enlarger {
 public:
  CellSpreader(const Grid& small, Header large, const Stretch& stretch, double agent_factor)
      : small_(small), large_(std::move(large)), stretch_(stretch), agent_factor_(agent_factor) {}

  void follow(const Step& /*small*/) override {}

  Step enlarge(const Step& small) override {
    std::map<CellId, std::vector<std::pair<std::size_t, double>>> sources;
    for (std::size_t cell = 0; cell < small.cells.size(); ++cell) {
      const std::array parts{overlaps(small.cells[cell], 0), overlaps(small.cells[cell], 1),
                             overlaps(small.cells[cell], 2)};
      for (const auto& [x, x_fraction] : parts[0]) {
        for (const auto& [y, y_fraction] : parts[1]) {
          for (const auto& [z, z_fraction] : parts[2])
            sources[{x, y, z}].emplace_back(cell, x_fraction * y_fraction * z_fraction);
        }
      }
    }
    Step step = empty_step(large_);
    for (const auto& [cell, parts] : sources) {
      step.cells.push_back(cell);
      step.loads.append_row();
      for (const auto& [source, fraction] : parts)
        step.loads.add(step.cells.size() - 1, small.loads[source], agent_factor_ * fraction);
    }
    return step;
  }

 private:
  /// Slivers at the ends are left out, so that a stretch of 2.001 does not add a layer of cells.
  [[nodiscard]] std::vector<std::pair<std::int32_t, double>> overlaps(const CellId& cell,
                                                                      std::size_t axis) const {
    if (axis >= small_.domain.dimensions) return {{0, 1}};
    constexpr double sliver_fraction = 0.05;
    const Grid& grid = large_.grid;
    const double middle = stretch_.place_of(cell)[axis];
    const double half = stretch_.factors()[axis] * small_.extent(axis, cell[axis]).length() / 2;
    const double inner = half - sliver_fraction * std::min(half, grid.cell_size);
    std::vector<std::pair<std::int32_t, double>> parts;
    double length = 0;
    for (std::int32_t id = grid.id_of(middle - inner); id <= grid.id_of(middle + inner); ++id) {
      const Axis extent = grid.extent(axis, id);
      length +=
          parts.emplace_back(id, std::min(extent.high, middle + half) - std::max(extent.low, middle - half))
              .second;
    }
    for (auto& part : parts) part.second /= length;
    return parts;
  }

  Grid small_;
  Header large_;
  Stretch stretch_;
  double agent_factor_;
};

}  // namespace

std::unique_ptr<Enlarger> make_cell_spreader(const Grid& small, const Header& large, const Stretch& stretch,
                                             double agent_factor) {
  return std::make_unique<CellSpreader>(small, large, stretch, agent_factor);
}

}  // namespace ballast
