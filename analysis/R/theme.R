# Okabe and Ito's colours, which readers who are colour-blind can tell apart.
safe_colours <- c("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#777777")
run_colours <- c(baseline = "#D55E00", balanced = "#0072B2")
activity_colours <- c(
  compute = "#009E73", communication = "#56B4E9", idle = "#C8C8C8", balancing = "#E69F00", migration = "#CC79A7"
)

#' The theme of all plots
#'
#' @param base_size The size of the text, in points.
#' @return A ggplot2 theme.
#' @examples
#' plot_makespan(ballast_example("prediction")) + theme_ballast(base_size = 14)
#' @export
theme_ballast <- function(base_size = 11) {
  theme_minimal(base_size) + theme(
    plot.background = element_rect(fill = "white", colour = NA),
    plot.title = element_text(face = "bold"),
    plot.subtitle = element_text(colour = "grey30"),
    plot.title.position = "plot",
    plot.margin = margin(6, 14, 6, 6),
    panel.grid.minor = element_blank(),
    panel.spacing = unit(1.2, "lines"),
    legend.position = "bottom"
  )
}

show_number <- function(value) {
  text <- vapply(signif(value, 3), format, "", big.mark = ",", decimal.mark = ".", scientific = 6)
  ifelse(is.na(value), "", text)
}

show_count <- function(value) {
  ifelse(is.na(value), "", formatC(round(value) + 0, format = "f", digits = 0, big.mark = ","))
}

show_percent <- function(value, digits = 1) ifelse(is.na(value), "", sprintf("%.*f%%", digits, 100 * value))

show_seconds <- function(seconds) {
  unit <- findInterval(signif(seconds, 3), c(1e-3, 1, 7200)) + 1
  unit[seconds %in% 0] <- 3
  text <- paste(show_number(seconds * c(1e6, 1e3, 1, 1 / 3600)[unit]), c("\u00B5s", "ms", "s", "h")[unit])
  ifelse(is.na(seconds), "", text)
}

show_money <- function(amount, currency = NULL) {
  digits <- ifelse(amount < 99.5, show_number(amount), show_count(amount))
  signs <- c(EUR = "\u20AC", GBP = "\u00A3", USD = "$", "$" = "$")
  text <- if (isTRUE(currency %in% names(signs))) paste0(signs[currency], digits) else trimws(paste(digits, currency))
  ifelse(is.na(amount), "", text)
}

show_bytes <- function(bytes) {
  unit <- findInterval(bytes, c(1e3, 1e6, 1e9, 1e12))
  ifelse(is.na(bytes), "", paste(show_number(bytes / 1000^unit), c("B", "kB", "MB", "GB", "TB")[unit + 1]))
}

whole_breaks <- function(limits) {
  breaks <- unique(round(pretty(limits)))
  breaks[breaks >= 0]
}

# A user's long name keeps its end, where paths differ.
shortened <- function(text, letters = 28) {
  short <- ifelse(nchar(text) > letters, paste0("\u2026", substring(text, nchar(text) - letters + 2)), text)
  if (length(unique(short)) < length(unique(text))) paste0(short, " #", match(text, unique(text))) else short
}

# At most so many of the values, evenly spread, with the first and the last.
spread_of <- function(values, most) {
  values <- sort(unique(values))
  values[unique(round(seq(1, length(values), length.out = min(most, length(values)))))]
}

# How many whole numbers share a bin, so that there are at most so many bins.
bin_width <- function(values, most) ceiling((diff(range(values)) + 1) / most)

bin_start <- function(values, width) min(values) + (values - min(values)) %/% width * width

# A number for each distinct row of these columns.
group_of <- function(table) {
  group <- rep(1, nrow(table))
  for (column in table) {
    group <- group * (length(unique(column)) + 1) + match(column, unique(column))
    group <- match(group, unique(group))
  }
  group
}

# For each group, its first row with the sums of the columns.
sums_by <- function(table, keys, columns) {
  group <- group_of(table[keys])
  sums <- table[!duplicated(group), , drop = FALSE]
  sums[columns] <- rowsum(table[columns], group, reorder = FALSE)
  sums
}

# For each group, the row with the least value.
least_by <- function(table, keys, values) {
  table <- table[order(values), , drop = FALSE]
  table[!duplicated(group_of(table[keys])), , drop = FALSE]
}

# A row for each row and activity.
by_activity <- function(table, order = activities) {
  long <- table[rep(seq_len(nrow(table)), length(order)), , drop = FALSE]
  long$activity <- factor(rep(order, each = nrow(table)), activities)
  long$time_s <- unlist(table[paste0(order, "_s")], use.names = FALSE)
  long
}
