#pragma once

// The flags that spread a study over a Slurm job array, or over shards that the user starts.

#include "sim/commands/command.hpp"
#include "sim/studies/journal.hpp"
#include "sim/studies/shard.hpp"

namespace ballast {

[[nodiscard]] std::vector<Option> job_array_options();

/// Throws an InputError if those flags do not go together. Without --shard, the one shard has all.
[[nodiscard]] Shard shard_from(const Arguments& arguments);

/// Runs this same command in shards, and returns the array's id. The jobs share `parts` of the work, and are
/// expected to add `lines` to the journal, or an unknown number if that is 0.
std::string run_in_job_array(const CommandSpec& command, const Arguments& arguments, std::size_t parts,
                             std::size_t lines, Journal& journal);

inline constexpr const char* idle_jobs_note =
    "The jobs brought nothing, so the search was made here; see their logs in the folder slurm.";

/// What a shard of a search prints.
[[nodiscard]] Answer describe_shard(const Shard& shard, std::size_t replays);

}  // namespace ballast
