# Runs the Stan model: Rscript stan.R MODEL REQUEST ANSWER, of which the last two are JSON files.
# The request has data and points. With `runs` it samples, and otherwise evaluates at the points.

arguments <- commandArgs(trailingOnly = TRUE)
request <- jsonlite::read_json(arguments[2], simplifyVector = TRUE, simplifyDataFrame = FALSE)
suppressMessages(library(rstan))
model <- readRDS(arguments[1])
data <- lapply(request$data, function(x) if (is.list(x)) numeric() else x)
points <- lapply(asplit(request$points, 1), as.numeric)

sampled <- function(run) {
  fit <- suppressWarnings(sampling(
    model, data,
    chains = length(points), init = lapply(points, function(z) list(z = z)), seed = run$seed,
    warmup = run$warmup, iter = run$warmup + run$draws, control = run$control,
    refresh = 0, save_warmup = FALSE
  ))
  steps <- do.call(rbind, get_sampler_params(fit, inc_warmup = FALSE))
  # Stan's own clock, which leaves out R's work before and after each chain.
  seconds <- colSums(get_elapsed_time(fit))
  list(
    z = aperm(as.array(fit, pars = "z"), c(2, 1, 3)),
    warmup_seconds = seconds[["warmup"]], sampling_seconds = seconds[["sample"]],
    steps = mean(steps[, "n_leapfrog__"]), divergences = sum(steps[, "divergent__"])
  )
}

answer <- if (is.null(request$runs)) {
  fit <- suppressMessages(sampling(model, data, chains = 0))
  lapply(points, function(z) list(objective = -log_prob(fit, z), gradient = -c(grad_log_prob(fit, z))))
} else {
  lapply(request$runs, sampled)
}
jsonlite::write_json(answer, arguments[3], digits = I(17), auto_unbox = TRUE)
