# Reads two lines for each series, its years and its values, and writes one line of fitted values.
lines <- strsplit(readLines("stdin"), " ")
for (i in seq(1, length(lines), by = 2)) {
  x <- as.numeric(lines[[i]])
  y <- as.numeric(lines[[i + 1]])
  # R takes floor(span * n) neighbours, so the span is set to give ceiling(0.75 * n).
  span <- (ceiling(0.75 * length(x)) + 0.5) / length(x)
  fit <- suppressWarnings(loess(y ~ x, span = span, degree = 2, family = "gaussian", surface = "direct"))
  cat(sprintf("%.17g", fitted(fit)), "\n")
}
