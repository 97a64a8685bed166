# Times one of R's fits for scripts/benchmark.py: Rscript catch_rates.R RECORDS FAMILY FORMULA
# It prints the fit's CPU seconds, and then its coefficients.

arguments <- commandArgs(trailingOnly = TRUE)
records <- read.csv(arguments[1])
for (name in c("year", "month", "area", "vessel")) records[[name]] <- factor(records[[name]])
formula <- as.formula(arguments[3])
suppressMessages(library(lme4))

seconds <- system.time(
  estimates <- if (arguments[2] == "gaussian") {
    fixef(lmer(formula, records))
  } else {
    coef(glm(formula, arguments[2], records))
  }
)
cat(sum(seconds[1:2]), format(estimates, digits = 12), sep = "\n")
