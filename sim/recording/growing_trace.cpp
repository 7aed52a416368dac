#include "sim/recording/growing_trace.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "support/input_error.hpp"
#include "support/text.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

/// Says what is kept, or removes a file that has no whole step.
std::optional<std::string> salvage(const std::filesystem::path& trace) {
  try {
    return fmt::format("{} keeps {} for replay", trace.string(),
                       count_of(TraceReader(trace).steps(), "finished step"));
  } catch (const InputError&) {
    unlink(trace.c_str());
    return std::nullopt;
  }
}

}  // namespace

void grow_trace(const std::filesystem::path& output,
                const std::function<void(const std::filesystem::path&)>& record) {
  namespace fs = std::filesystem;
  const fs::path whole = OutputFile(output).path();  // A bad name shows before the run, not after it.
  const fs::path growing = fs::exists(whole) ? fs::path(whole) += ".unfinished" : whole;
  const File claim(std::fopen(growing.c_str(), "abe"));
  if (claim && flock(fileno(claim.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw InputError({output}, "another recording is writing it",
                     "wait for that one, or give -o another name");
  try {
    record(growing);
  } catch (const InputError& error) {
    if (const auto kept = salvage(growing)) throw InputError(fmt::format("{}; {}", error.what(), *kept));
    throw;
  } catch (...) {
    if (const auto kept = salvage(growing)) fmt::print(stderr, "ballast: {}\n", *kept);
    throw;
  }
  if (claim) fsync(fileno(claim.get()));
  fs::rename(growing, whole);
}

}  // namespace ballast
