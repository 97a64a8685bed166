# Runs the TMB model: Rscript tmb.R LIBRARY REQUEST ANSWER, of which the last two are JSON files.
# The request has data and points. With `calls` the gradient is timed, and otherwise it is given.

arguments <- commandArgs(trailingOnly = TRUE)
request <- jsonlite::read_json(arguments[2], simplifyVector = TRUE)
dyn.load(arguments[1])
points <- asplit(request$points, 1)

taped <- function(with_cap, is_empty = 0) {
  data <- c(lapply(request$data, as.numeric), with_cap = with_cap, is_empty = is_empty)
  TMB::MakeADFun(data, list(theta = 0 * request$points[1, ]), DLL = "model", silent = TRUE)
}

# The points differ, since TMBad skips what has not changed since the last call.
seconds_a_call <- function(model) {
  turns <- rep_len(lapply(points, as.numeric), request$calls)
  sum(system.time(for (point in turns) model$gr(point))[1:2]) / request$calls
}

described <- function(model, point) {
  point <- as.numeric(point)
  values <- list(position = point, objective = model$fn(point), gradient = c(model$gr(point)))
  c(values, model$report(point))
}

answer <- if (is.null(request$calls)) {
  model <- taped(with_cap = 1)
  limits <- list(eval.max = 2000, iter.max = 2000)
  # Some scenarios have several peaks, so it starts from the priors' medians with several r0.
  ends <- lapply(c(-0.75, -0.5, -0.25, 0, 0.5, 1, 2), function(first) {
    nlminb(replace(model$par, 1, first), model$fn, model$gr, control = limits)
  })
  mode <- ends[[which.min(sapply(ends, `[[`, "objective"))]]$par
  mode <- nlminb(mode, model$fn, model$gr, model$he, control = limits)$par
  list(points = lapply(points, described, model = model), mode = described(model, mode))
} else {
  models <- list(plain = taped(0), capped = taped(1), empty = taped(0, is_empty = 1))
  lapply(models, seconds_a_call)
}
jsonlite::write_json(answer, arguments[3], digits = I(17), auto_unbox = TRUE)
