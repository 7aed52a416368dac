#include "traces/step_codec.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "traces/column_codec.hpp"

namespace ballast {
namespace {

void put_agent_rows(std::string& bytes, const AgentRows& agents) {
  append_varint(bytes, agents.size());
  put_differences(bytes, agents.size(), [&](std::size_t row) { return agents.cell[row]; });
  put_differences(bytes, agents.size(), [&](std::size_t row) { return agents.origin[row]; });
  const auto put_column = [&](const std::vector<std::uint32_t>& column) {
    append_varints(bytes, column.size(), [&](std::size_t row) { return column[row]; });
  };
  put_column(agents.posted);
  put_column(agents.read);
  std::ranges::for_each(agents.effort, put_column);
  std::ranges::for_each(agents.posts, put_column);
}

void take_agent_rows(ByteReader& bytes, const PreviousSizes& previous, Step& step) {
  AgentRows& agents = step.agents;
  const std::size_t rows = take_length(bytes);
  agents.cell.resize(rows);
  agents.origin.resize(rows);
  take_differences(bytes, rows, [&](std::size_t row, std::uint32_t cell) {
    expect(cell < step.cells.size(), "an agent is in no cell");
    agents.cell[row] = cell;
  });
  take_differences(bytes, rows, [&](std::size_t row, std::uint32_t origin) {
    expect(origin < previous.agent_rows || origin == AgentRows::no_origin || previous.agent_rows == 0,
           "an agent comes from no row");
    agents.origin[row] = origin;
  });
  const auto take_column = [&](std::vector<std::uint32_t>& column) {
    column.resize(rows);
    for (std::uint32_t& value : column) value = static_cast<std::uint32_t>(bytes.varint());
  };
  take_column(agents.posted);
  take_column(agents.read);
  std::ranges::for_each(agents.effort, take_column);
  std::ranges::for_each(agents.posts, take_column);
}

void take_cells(ByteReader& bytes, const Header& header, Step& step) {
  const std::size_t count = take_length(bytes);
  expect(count <= most_cells && count * columns_of(header).count() <= bytes.bytes_left(), "too many cells");
  step.cells.resize(count);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    take_differences(bytes, count, [&](std::size_t cell, std::uint32_t bits) {
      const auto id = static_cast<std::int32_t>(bits);
      expect(id >= -largest_cell_id && id <= largest_cell_id, "a cell id is out of range");
      step.cells[cell][axis] = id;
    });
  }
  expect(std::ranges::adjacent_find(step.cells, std::greater_equal{}) == step.cells.end(),
         "the cells are out of order");
  step.loads = LoadTable(columns_of(header), count);
  for (std::size_t column = 0; column < step.loads.columns().count(); ++column) {
    take_amounts(bytes, count, [&](std::size_t cell, double amount) { step.loads[cell][column] = amount; });
  }
}

void take_moves(ByteReader& bytes, const PreviousSizes& previous, Step& step) {
  std::vector<Move>& moves = step.moves;
  moves.resize(take_length(bytes));
  take_differences(bytes, moves.size(), [&](std::size_t i, std::uint32_t cell) { moves[i].to = cell; });
  take_differences(bytes, moves.size(), [&](std::size_t i, std::uint32_t cell) { moves[i].from = cell; });
  take_amounts(bytes, moves.size(), [&](std::size_t i, double agents) { moves[i].agents = agents; });
  for (const Move& move : moves) {
    expect(move.to < step.cells.size() && move.from < previous.cells, "a move names no cell");
  }
  expect(std::ranges::is_sorted(moves, {}, &Move::to), "the moves are out of order");
}

void put_links(std::string& bytes, const std::vector<Link>& links) {
  append_varint(bytes, links.size());
  put_differences(bytes, links.size(), [&](std::size_t i) { return links[i].from; });
  put_differences(bytes, links.size(), [&](std::size_t i) { return links[i].to; });
  put_amounts(bytes, links.size(), [&](std::size_t i) { return links[i].messages; });
  put_amounts(bytes, links.size(), [&](std::size_t i) { return links[i].bytes; });
}

void take_links(ByteReader& bytes, Step& step) {
  std::vector<Link>& links = step.links;
  links.resize(take_length(bytes));
  take_differences(bytes, links.size(), [&](std::size_t i, std::uint32_t cell) { links[i].from = cell; });
  take_differences(bytes, links.size(), [&](std::size_t i, std::uint32_t cell) { links[i].to = cell; });
  take_amounts(bytes, links.size(), [&](std::size_t i, double messages) { links[i].messages = messages; });
  take_amounts(bytes, links.size(), [&](std::size_t i, double amount) { links[i].bytes = amount; });
  for (const Link& link : links)
    expect(std::max(link.from, link.to) < step.cells.size() && link.from != link.to,
           "a link joins no two cells");
}

void put_shares(std::string& bytes, const std::vector<RecordedShare>& shares) {
  append_varint(bytes, shares.size());
  put_differences(bytes, shares.size(), [&](std::size_t i) { return shares[i].cell; });
  put_differences(bytes, shares.size(), [&](std::size_t i) { return shares[i].rank; });
  put_amounts(bytes, shares.size(), [&](std::size_t i) { return shares[i].agents; });
  put_amounts(bytes, shares.size(), [&](std::size_t i) { return shares[i].flops; });
}

void take_shares(ByteReader& bytes, std::size_t ranks, Step& step) {
  std::vector<RecordedShare>& shares = step.shares;
  shares.resize(take_length(bytes));
  take_differences(bytes, shares.size(), [&](std::size_t i, std::uint32_t cell) { shares[i].cell = cell; });
  take_differences(bytes, shares.size(), [&](std::size_t i, std::uint32_t rank) { shares[i].rank = rank; });
  take_amounts(bytes, shares.size(), [&](std::size_t i, double agents) { shares[i].agents = agents; });
  take_amounts(bytes, shares.size(), [&](std::size_t i, double flops) { shares[i].flops = flops; });
  std::size_t cells = 0;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const bool is_more = i > 0 && shares[i].cell == shares[i - 1].cell && shares[i].rank > shares[i - 1].rank;
    expect(shares[i].rank < ranks && (is_more || shares[i].cell == cells++),
           "a recorded rank is out of place");
  }
  expect(cells == step.cells.size(), "a cell has no recorded rank");
}

void put_places(std::string& bytes, const AgentRows& agents) {
  append_varint(bytes, agents.place.size());
  for (std::size_t axis = 0; axis < 2; ++axis)
    put_differences(bytes, agents.place.size(),
                    [&](std::size_t row) { return std::bit_cast<std::uint32_t>(agents.place[row][axis]); });
}

void take_places(ByteReader& bytes, AgentRows& agents) {
  agents.place.resize(take_length(bytes));
  expect(agents.place.empty() || agents.place.size() == agents.size(), "some agents have no place");
  for (std::size_t axis = 0; axis < 2; ++axis) {
    take_differences(bytes, agents.place.size(), [&](std::size_t row, std::uint32_t bits) {
      expect(std::isfinite(agents.place[row][axis] = std::bit_cast<float>(bits)), "a place is not finite");
    });
  }
}

constexpr std::uint32_t position_marks = 1U << 20U;

/// Rounded up, so that an agent on a cut stays above it.
void put_positions(std::string& bytes, const Domain& domain, const AgentRows& agents) {
  for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
    const Axis& bounds = domain.axes[axis];
    put_differences(bytes, agents.size(), [&](std::size_t row) {
      return std::clamp(
          std::ceil((agents.position[row][axis] - bounds.low) / bounds.length() * position_marks), 1.0,
          position_marks - 1.0);
    });
  }
}

void take_positions(ByteReader& bytes, const Domain& domain, AgentRows& agents) {
  agents.position.resize(agents.size());
  for (std::size_t axis = 0; axis < domain.dimensions; ++axis) {
    take_differences(bytes, agents.size(), [&](std::size_t row, std::uint32_t mark) {
      expect(mark < position_marks, "an agent lies outside the domain");
      agents.position[row][axis] = domain.axes[axis].low + domain.axes[axis].length() * mark / position_marks;
    });
  }
}

void put_mail(std::string& bytes, const Mail& mail) {
  for (const std::vector<std::uint32_t>& column : mail.columns)
    put_differences(bytes, column.size(), [&](std::size_t row) { return column[row]; });
  for (const std::vector<std::uint32_t>& letters : mail.letters) {
    append_varint(bytes, letters.size());
    append_varints(bytes, letters.size(), [&](std::size_t i) { return letters[i]; });
  }
}

void take_mail(ByteReader& bytes, const Header& header, Step& step) {
  const std::size_t rows = step.agents.size();
  const std::size_t columns = MailColumns(header).count();
  expect(rows * columns <= bytes.bytes_left(), "the mail is longer than the step");
  step.mail.columns.assign(columns, std::vector<std::uint32_t>(rows));
  for (std::vector<std::uint32_t>& column : step.mail.columns)
    take_differences(bytes, rows, [&](std::size_t row, std::uint32_t value) { column[row] = value; });
  for (const BoardInfo& board : header.boards) {
    std::vector<std::uint32_t>& letters = step.mail.letters.emplace_back(take_length(bytes));
    const std::size_t width = 1 + board.addressed_by.size();
    expect(letters.size() % width == 0, "a letter lacks an address");
    for (std::size_t i = 0; i < letters.size(); ++i) {
      letters[i] = static_cast<std::uint32_t>(bytes.varint());
      expect(i % width != 0 || letters[i] < rows, "a letter has no sender");
    }
  }
}

}  // namespace

std::string encode_step(const Step& step, const Header& header) {
  std::string bytes;
  const std::size_t cells = step.cells.size();
  append_varint(bytes, cells);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    put_differences(bytes, cells, [&](std::size_t cell) { return step.cells[cell][axis]; });
  }
  for (std::size_t column = 0; column < step.loads.columns().count(); ++column) {
    put_amounts(bytes, cells, [&](std::size_t cell) { return step.loads[cell][column]; });
  }
  put_amounts(bytes, step.scan_flops.size(), [&](std::size_t board) { return step.scan_flops[board]; });
  append_varint(bytes, step.births);
  append_varint(bytes, step.deaths);
  append_varint(bytes, step.moves.size());
  put_differences(bytes, step.moves.size(), [&](std::size_t i) { return step.moves[i].to; });
  put_differences(bytes, step.moves.size(), [&](std::size_t i) { return step.moves[i].from; });
  put_amounts(bytes, step.moves.size(), [&](std::size_t i) { return step.moves[i].agents; });
  if (header.sampled) append_varint(bytes, step.span_steps);
  if (header.has_links()) put_links(bytes, step.links);
  if (header.recorded && header.recorded->in_steps) put_shares(bytes, step.shares);
  if (header.times_loops) {
    put_amounts(bytes, step.loops.size(), [&](std::size_t board) { return step.loops[board].flops; });
    put_amounts(bytes, step.loops.size(),
                [&](std::size_t board) { return step.loops[board].handed_fraction; });
  }
  if (header.real_run)
    put_amounts(bytes, 2, [&](std::size_t i) { return i == 0 ? step.real.wall_s : step.real.off_core_s; });
  if (header.orders_calls) put_call_order(bytes, step.order);
  put_agent_rows(bytes, step.agents);
  if (header.places_founders) put_places(bytes, step.agents);
  if (header.places_agents) put_positions(bytes, header.grid.domain, step.agents);
  if (header.mail) put_mail(bytes, step.mail);
  return bytes;
}

Step decode_step(std::string_view bytes, const Header& header, const PreviousSizes& previous, Detail detail) {
  ByteReader reader(bytes);
  Step step = empty_step(header);
  take_cells(reader, header, step);
  take_amounts(reader, step.scan_flops.size(),
               [&](std::size_t board, double flops) { step.scan_flops[board] = flops; });
  step.births = reader.varint();
  step.deaths = reader.varint();
  take_moves(reader, previous, step);
  if (header.sampled) step.span_steps = reader.varint();
  expect(step.span_steps >= 1 && step.span_steps <= most_span_steps, "it stands for no steps, or too many");
  if (header.has_links()) take_links(reader, step);
  if (header.recorded && header.recorded->in_steps) take_shares(reader, header.recorded->ranks, step);
  if (header.times_loops) {
    take_amounts(reader, step.loops.size(),
                 [&](std::size_t board, double flops) { step.loops[board].flops = flops; });
    take_amounts(reader, step.loops.size(),
                 [&](std::size_t board, double fraction) { step.loops[board].handed_fraction = fraction; });
  }
  if (header.real_run)
    take_amounts(reader, 2, [&](std::size_t i, double seconds) {
      (i == 0 ? step.real.wall_s : step.real.off_core_s) = seconds;
    });
  if (header.orders_calls) step.order = take_call_order(reader, step.cells.size());
  if (detail != Detail::agents || !header.follows_agents) return step;
  take_agent_rows(reader, previous, step);
  if (header.places_founders) take_places(reader, step.agents);
  if (header.places_agents) take_positions(reader, header.grid.domain, step.agents);
  if (header.mail) take_mail(reader, header, step);
  return step;
}

}  // namespace ballast
