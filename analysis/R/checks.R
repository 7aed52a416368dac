#' @import ggplot2
#' @keywords internal
"_PACKAGE"

# An error that is the user's input's fault, worded as the command words one.
refuse <- function(cause, remedy) {
  stop(errorCondition(paste0(cause, "\n  ", remedy), class = c("ballast_input_error", "ballast_error")))
}

check_columns <- function(table, columns, what = "The table") {
  missing <- setdiff(columns, names(table))
  if (length(missing) > 0) {
    refuse(paste(what, "has no column", toString(missing)), "give what the matching read_ function returns")
  }
  if (nrow(table) == 0) refuse(paste(what, "has no rows"), "give at least one")
  invisible(table)
}

# A plot takes a data frame, or the folder to read one from.
table_from <- function(table, reader, columns) {
  is_ready <- is.data.frame(table) && (all(columns %in% names(table)) || is.null(attr(table, "folder")))
  check_columns(if (is_ready) table else reader(table), columns)
}

check_count <- function(value, name) {
  if (!is.numeric(value) || length(value) != 1 || is.na(value) || value < 1) {
    refuse(paste(name, "must be one number, at least 1"), "leave it out for the default")
  }
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value
