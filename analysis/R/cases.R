machine_keys <- c("trace", "platform", "ranks", "ranks_per_host")
policy_keys <- c(
  "balancer", "trigger", "threshold", "period", "grid_size", "tolerance", "warmup", "schedule", "initial_placement",
  "rank_grid", "ownership", "messages", "data_aware", "partitioner", "network", "oversubscribe", "engine"
)

varied_among <- function(cases, keys) {
  Filter(function(key) length(unique(cases[[key]])) > 1, intersect(keys, names(cases)))
}

# A case in words, by the keys that tell it from the others.
labels_of <- function(cases, keys) {
  words <- lapply(keys, function(key) {
    values <- shortened(as.character(cases[[key]]))
    if (key %in% c("trace", "platform", "balancer", "result")) return(values)
    if (key == "ranks") paste(values, "ranks") else paste(chartr("_", " ", key), values)
  })
  if (length(keys) == 0) rep("balanced", nrow(cases)) else do.call(paste, c(words, sep = ", "))
}

# The cases that ran. Of those that differ in their seed alone, the median stands for all, with their range.
over_seeds <- function(cases) {
  cases <- cases[!is.na(cases$makespan_s), , drop = FALSE]
  if (nrow(cases) == 0) refuse("Every case has failed", "see the column 'error'")
  keys <- intersect(c(machine_keys, policy_keys), names(cases))
  cases <- with_results(cases, c(keys, "seed"))
  cases <- cases[order(cases$makespan_s), , drop = FALSE]
  group <- group_of(cases[c(keys, "result")])
  has_range <- tabulate(group)[group] > 1
  cases$makespan_min_s <- ifelse(has_range, stats::ave(cases$makespan_s, group, FUN = min), NA_real_)
  cases$makespan_max_s <- ifelse(has_range, stats::ave(cases$makespan_s, group, FUN = max), NA_real_)
  place <- stats::ave(group, group, FUN = seq_along)
  cases[place == (tabulate(group)[group] + 1) %/% 2, , drop = FALSE]
}

read_runs_or_cases <- function(folder) {
  if (read_summary(folder)$kind %in% c("sweep", "tuning")) read_cases(folder) else read_runs(folder)
}
