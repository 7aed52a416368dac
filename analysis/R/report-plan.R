# The report on a plan: one page for whoever signs, and then the details.

plan_report <- function(folder, summary) {
  sizes <- read_sizes(folder)
  pick <- if (any(sizes$recommended)) sizes[sizes$recommended, ]
  shown <- function(value, show, ...) if (length(value) == 1 && !is.na(value)) show(value, ...)
  money <- function(value) shown(value, show_money, summary$currency)
  efficiency <- intersect(c("parallel_efficiency", "efficiency"), names(sizes))[1]
  columns <- c("platform", "nodes", "ranks", "run", "makespan_s", efficiency, "cost", "energy_j", "meets_goal")
  list(
    title = paste("Ballast plan:", summary$model),
    answer = summary[["recommendation"]] %||% summary$advice,
    facts = list(
      Deadline = shown(summary$deadline_s, show_seconds), Budget = money(summary$budget), Cost = money(pick$cost),
      "Of that, energy" = money(pick$energy_cost), "Likely makespan" = likely_makespan(pick),
      "Balancing saves" = money(summary$balancing_saves$cost)
    ),
    first_page = c(
      if (any(sizes$fits %||% TRUE)) figure(plot_offers(sizes), 3.5),
      section("The offers", offers_table(summary, pick)),
      section("What balancing saves", tag("p", escaped(summary$balancing_saves$text))),
      lines_in("div", attributes = ' class="columns"', c(
        section("What this rests on", list_of(foundations_of(summary, pick))),
        section("What has never been checked", list_of(summary$never_checked))
      ))
    ),
    figures = c(
      if (!is.null(summary[["recommendation"]])) section("The details", tag("p", escaped(summary$advice))),
      vapply(c("makespan", "efficiency"), function(measure) figure(plot_scaling(sizes, measure), 4.2), "")
    ),
    table = sizes[intersect(c(columns, "node_memory_bytes", "fits"), names(sizes))],
    policy = unlist(summary$policy)
  )
}

# A row for each cluster, at the size that it puts forward.
offers_table <- function(summary, pick) {
  clusters <- summary$clusters
  choice <- clusters$choice
  if (!is.data.frame(choice)) return(NULL)
  money <- function(values) show_money(as.numeric(values), summary$currency)
  is_sure <- choice$makespan_high_s <= (summary$deadline_s %||% Inf)
  verdict <- ifelse(choice$meets_goal, ifelse(is_sure, "would do", "may be too slow"), "misses the goal")
  verdict[is.na(choice$nodes)] <- "no size would do"
  verdict[clusters$platform %in% pick$platform] <- "recommended"
  # A quote's GB of memory are 2^30 bytes, so the need is shown in the same.
  memory <- ifelse(
    is.na(clusters$memory_bytes) | is.na(choice$node_memory_bytes), show_bytes(choice$node_memory_bytes),
    paste(show_number(choice$node_memory_bytes / 2^30), "of", show_number(clusters$memory_bytes / 2^30), "GB")
  )
  plain_table(list(
    offer = clusters$platform,
    "a node" = paste0(money(clusters$node_price), ifelse(clusters$is_rented, " an hour", "")),
    nodes = show_count(choice$nodes), cost = money(choice$cost), run = ifelse(is.na(choice$run), "", choice$run),
    "likely makespan" = ifelse(is.na(choice$nodes), "", likely_makespan(choice)),
    memory = memory, verdict = verdict
  ), chosen = verdict == "recommended")
}

foundations_of <- function(summary, pick) {
  platform <- pick$platform %||% summary$best$platform
  notes <- unlist(summary$notes)
  is_about <- function(name) startsWith(notes, paste0(name, ": "))
  about_others <- Reduce(`|`, lapply(setdiff(summary$clusters$platform, platform), is_about), logical(length(notes)))
  utils::head(c(cost_basis_of(summary), notes[!about_others]), 5)
}
