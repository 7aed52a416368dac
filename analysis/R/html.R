# Pieces of the report. Every argument named `text` is escaped here, and every `html` has been already.

escaped <- function(text) {
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;")
  for (letter in names(entities)) text <- gsub(letter, entities[[letter]], text, fixed = TRUE)
  text
}

tag <- function(name, html, attributes = "") paste0("<", name, attributes, ">", html, "</", name, ">", recycle0 = TRUE)

lines_in <- function(name, html, attributes = "") tag(name, paste(html, collapse = "\n"), attributes)

section <- function(text, html) if (length(html) > 0) lines_in("section", c(tag("h2", escaped(text)), html))

figure <- function(plot, height_in = 3.6) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  grDevices::png(gsub("%", "%%", file, fixed = TRUE), width = 8, height = height_in, units = "in", res = 180)
  tryCatch(print(plot), finally = grDevices::dev.off())
  picture <- gsub("\n", "", jsonlite::base64_enc(readBin(file, "raw", file.size(file))), fixed = TRUE)
  text <- paste(c(plot$labels$title, plot$labels$subtitle), collapse = ". ")
  tag("figure", paste0('<img alt="', escaped(text), '" src="data:image/png;base64,', picture, '">'))
}

list_of <- function(text) if (length(text) > 0) lines_in("ul", tag("li", escaped(text)))

facts_list <- function(text) {
  text <- unlist(text)
  lines_in("dl", tag("div", paste0(tag("dt", escaped(names(text))), tag("dd", escaped(text)))))
}

shown_values <- function(values, column) {
  if (is.logical(values)) return(ifelse(is.na(values), "", ifelse(values, "yes", "no")))
  if (!is.numeric(values)) return(ifelse(is.na(values), "", as.character(values)))
  if (endsWith(column, "_s")) return(show_seconds(values))
  if (column == "node_memory_bytes") return(show_bytes(values))
  if (column %in% c("gain", "relative_error", "load_balance") || endsWith(column, "efficiency")) {
    return(show_percent(values))
  }
  if (column %in% policy_keys) return(ifelse(is.na(values), "", as.character(values)))
  ifelse(abs(values) >= 1000 & !is.na(values), show_count(values), show_number(values))
}

most_table_rows <- 2000

sortable_table <- function(table) {
  rows <- nrow(table)
  table <- utils::head(Filter(function(values) !all(is.na(values)), table), most_table_rows)
  columns <- Map(function(values, column) {
    key <- if (is.numeric(values)) ifelse(is.na(values), "", sprintf(' data-value="%.15g"', as.double(values))) else ""
    tag("td", escaped(shown_values(values, column)), key)
  }, table, names(table))
  names <- chartr("_", " ", sub("_j$", " (J)", sub("_s$|(?<=memory)_bytes$", "", names(table), perl = TRUE)))
  side <- ifelse(vapply(table, is.numeric, NA), ' class="number"', "")
  heads <- tag("th", tag("button", escaped(names), ' type="button"'), paste0(' scope="col"', side))
  body <- lines_in("tbody", tag("tr", do.call(paste0, unname(columns))))
  c(
    tag("p", "Click a heading to sort by it.", ' class="hint"'),
    lines_in("div", lines_in("table", c(lines_in("thead", lines_in("tr", heads)), body)), ' class="wide"'),
    if (rows > most_table_rows) tag("p", sprintf("These are the first %d of %d rows.", most_table_rows, rows))
  )
}

# Of columns of text, of which the empty ones are left out.
plain_table <- function(text, chosen) {
  text <- Filter(function(values) any(nzchar(values)), text)
  cells <- lapply(unname(text), function(values) tag("td", escaped(values)))
  rows <- tag("tr", do.call(paste0, cells), ifelse(chosen, ' class="chosen"', ""))
  heads <- lines_in("tr", tag("th", escaped(names(text)), ' scope="col"'))
  lines_in("div", lines_in("table", c(lines_in("thead", heads), lines_in("tbody", rows))), ' class="wide"')
}

# The page's script draws these frames: for each step and run, the tiles of a slice through the domain.
partition_slider <- function(cells) {
  is_deep <- length(unique(cells$z)) > 1
  z <- if (is_deep) stats::weighted.mean(cells$z, cells$work_flops + 1)
  flat <- flattened(cells, z)
  flat$colour <- match(owner_colour(flat$rank), safe_colours) - 1
  frames <- lapply(split(flat, flat$step), function(frame) {
    runs <- lapply(split(frame[c("x", "y", "size", "rank", "colour")], frame$run), as.list)
    list(step = jsonlite::unbox(frame$step[1]), runs = runs)
  })
  data <- list(
    colours = safe_colours, frames = unname(frames),
    x = range(flat$x - flat$size / 2, flat$x + flat$size / 2), y = range(flat$y - flat$size / 2, flat$y + flat$size / 2)
  )
  canvases <- sprintf('<canvas id="%s" role="img" aria-label="The %s partition"></canvas>', run_names, run_names)
  c(
    tag("p", paste0(
      "Each patch is one rank's part of the domain",
      if (is_deep) paste(", in the slice at z =", show_number(flat$z[1])), "."
    )),
    tag("label", paste0(
      'Step <output id="step"></output>',
      sprintf('<input id="slider" type="range" min="0" max="%1$d" value="%1$d">', length(frames) - 1)
    )),
    lines_in("div", tag("figure", paste0(canvases, tag("figcaption", run_names))), ' class="pair"'),
    tag("script", jsonlite::toJSON(data, digits = I(10)), ' type="application/json" id="partitions"')
  )
}

page <- function(text, html) {
  asset <- function(name) {
    readLines(file.path(getOption("ballast.assets", system.file("report", package = "ballast")), name))
  }
  policy <- "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
  c(
    '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    sprintf('<meta http-equiv="Content-Security-Policy" content="%s">', policy),
    tag("title", escaped(text)), lines_in("style", asset("report.css")), "</head>",
    lines_in("body", c(lines_in("main", html), lines_in("script", asset("report.js")))), "</html>"
  )
}
