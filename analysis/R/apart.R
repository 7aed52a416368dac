# Keeps results apart that a user has stacked with rbind(), or has given facets of their own.

# The columns that could name the copies of a row. A user's come last in the table, and so first here.
tag_columns <- function(table, keys, key, copies) {
  settings <- c(machine_keys, policy_keys, names(table)[c(1, ncol(table) - 1)])
  is_tag <- function(name) {
    values <- table[[name]]
    is_setting <- is.character(values) || is.factor(values) || name %in% settings
    is_setting && !anyNA(values) && length(unique(values)) %in% 2:copies &&
      max(tabulate(group_of(data.frame(key, values)))) < copies
  }
  Filter(is_tag, rev(setdiff(names(table), keys)))
}

# Adds the column `result`, which tells rows with the same keys apart: by a column that the user added, or by number.
with_results <- function(table, keys) {
  key <- group_of(table[intersect(keys, names(table))])
  copies <- max(tabulate(key))
  table$result <- factor(rep("result 1", nrow(table)))
  if (copies == 1) return(table)
  result <- ""
  for (name in tag_columns(table, keys, key, copies)) {
    tagged <- trimws(paste(result, table[[name]]))
    if (length(unique(tagged)) <= copies) result <- tagged
    if (!anyDuplicated(data.frame(key, result))) break
  }
  if (anyDuplicated(data.frame(key, result))) {
    # Each stacked table begins with the same row. If they were sorted since, the rows are counted.
    number <- cumsum(key == key[1])
    if (anyDuplicated(data.frame(key, number))) number <- stats::ave(key, key, FUN = seq_along)
    result <- paste("result", number)
  }
  table$result <- factor(result, unique(result))
  table
}

is_stacked <- function(table) nlevels(table$result) > 1

# Facets for the stacked results, beside a plot's own.
result_facets <- function(table, rows = NULL, cols = NULL) {
  if (is_stacked(table) && is.null(rows)) rows <- "result" else if (is_stacked(table)) cols <- c("result", cols)
  if (length(c(rows, cols)) > 0) facet_grid(rows = vars(!!!syms(rows)), cols = vars(!!!syms(cols)))
}

# Whatever facets the plot gets later, rows that differ in these columns are not drawn over each other.
kept_apart <- function(plot, columns = NULL) {
  attr(plot, "apart") <- c("result", columns)
  class(plot) <- c("ballast_plot", class(plot))
  plot
}

#' @export
ggplot_build.ballast_plot <- function(plot, ...) { # nolint: object_name_linter.
  params <- plot$facet$params
  facets <- c(params$facets, params$rows, params$cols)
  known <- intersect(names(facets), names(plot$data))
  panels <- function(columns) max(group_of(plot$data[columns]))
  mixed <- Filter(function(column) panels(c(known, column)) > panels(known), attr(plot, "apart"))
  if (length(mixed) > 0) {
    scales <- c("fixed", "free_x", "free_y", "free")[1 + isTRUE(params$free$x) + 2 * isTRUE(params$free$y)]
    plot$facet <- facet_wrap(vars(!!!unname(facets), !!!syms(mixed)), ncol = params$ncol, scales = scales)
  }
  NextMethod()
}
