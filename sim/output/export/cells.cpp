#include <fmt/format.h>

#include "sim/output/export/exports.hpp"
#include "support/progress.hpp"
#include "traces/regrid.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {

std::size_t export_cells(const std::filesystem::path& trace, std::optional<double> grid_size,
                         const std::filesystem::path& output) {
  TraceReader reader(trace);
  const Header& header = reader.header();
  const Columns columns = columns_of(header);
  const std::size_t dimensions = header.grid.domain.dimensions;
  Regridder regridder(header.grid, grid_size.value_or(header.grid.cell_size));
  OutputFile file(output);
  file.write(fmt::format("step,x,y,{}agents,flops,messages,message_bytes,state_bytes\n",
                         dimensions == 3 ? "z," : ""));
  Progress progress("Exporting");
  std::size_t rows = 0;
  for (std::size_t index = 0; index < reader.steps(); ++index) {
    const Step step = regridder.apply(reader.next().value());
    const auto span = static_cast<double>(step.span_steps);
    for (std::size_t cell = 0; cell < step.cells.size(); ++cell, ++rows) {
      const std::span<const double> load = step.loads[cell];
      double messages = 0;
      double bytes = 0;
      for (std::size_t board = 0; board < columns.boards; ++board) {
        messages += load[columns.messages(board)];
        bytes += load[columns.message_bytes(board)];
      }
      file.write(fmt::format("{},{},{},{},{},{},{}\n", index,
                             fmt::join(std::span(step.cells[cell]).first(dimensions), ","),
                             load[Columns::agents], span * step.loads.own_flops(cell), span * messages,
                             span * bytes, load[Columns::state_bytes]));
    }
    progress.show(static_cast<double>(index) / static_cast<double>(reader.steps()));
  }
  file.commit();
  return rows;
}

}  // namespace ballast
