#pragma once

// Numbers the links between cells, so that the engine can count the messages along each.

#include "emulation/model/model.hpp"
#include "traces/step.hpp"

namespace ballast {

/// A model's links as pairs of different cells, in both directions and in rising order. A list of numbers
/// for the links has an entry for each such pair.
class CellLinks {
 public:
  explicit CellLinks(const Model& model);

  [[nodiscard]] std::size_t size() const { return pairs_.size(); }
  [[nodiscard]] std::span<const std::pair<CellId, CellId>> from(const CellId& cell) const;
  /// Throws std::logic_error if the model has not declared it.
  [[nodiscard]] std::size_t index_of(const CellId& from, const CellId& to) const;
  /// The links whose ends are both among `cells`, which are sorted, with these numbers of messages.
  [[nodiscard]] std::vector<Link> among(std::span<const CellId> cells,
                                        std::span<const double> messages) const;

 private:
  std::vector<std::pair<CellId, CellId>> pairs_;
  double message_bytes_ = 0;
};

}  // namespace ballast
