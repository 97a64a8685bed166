# Simulates records.csv, and writes R's fits of it to fits.json. Run it in this folder:
#   Rscript make.R
# It needs glmmTMB, lme4, MASS, nlme, statmod and jsonlite.

set.seed(1)
n <- 1500
d <- data.frame(
  year = sample(2001:2005, n, TRUE),
  gear = sample(c("line", "net", "trap"), n, TRUE, c(0.5, 0.3, 0.2)),
  boat = sample(30, n, TRUE, 1:30 + 5),
  port = sample(8, n, TRUE),
  depth = round(runif(n, 0.5, 3), 2),
  hours = round(runif(n, 1, 8), 1)
)
d$book <- ifelse(runif(n) < 0.5, "old", "new")
trip <- as.integer(interaction(d$boat, d$book))
effect <- 0.15 * (d$year - 2003) + 0.4 * (d$gear == "net") - 0.3 * (d$depth - 1.5)^2 +
  rnorm(30, 0, 0.5)[d$boat] + rnorm(8, 0, 0.3)[d$port] + rnorm(60, 0, 0.3)[trip]
mean <- d$hours * exp(effect)
d$count <- rpois(n, mean)
d$clumped <- rnbinom(n, size = 2, mu = mean)
d$caught <- rbinom(n, 1, plogis(effect))
d$weight <- signif(rgamma(n, 2.5, 2.5 / mean), 4)
schools <- rpois(n, mean^0.6 / (2 * 0.6))
d$patchy <- signif(rgamma(n, schools * 0.6 / 0.4, scale = 2 * 0.4 * mean^0.4), 4)
d$root <- round(3 + effect + rnorm(n, 0, c(line = 0.4, net = 0.8, trap = 1.2)[d$gear]), 3)
write.csv(d, "records.csv", row.names = FALSE, quote = FALSE)
for (name in c("year", "boat", "port")) d[[name]] <- factor(d[[name]])

fits <- list()
keep <- function(name, formula, family, estimates, covariance, ...) {
  fits[[name]] <<- list(
    formula = formula, family = family, estimates = unname(estimates),
    errors = unname(sqrt(diag(as.matrix(covariance)))), ...
  )
}
terms <- "~ year + gear + depth + offset(log(hours))"
exact <- glm.control(1e-12, 100)

plain <- function(name, formula, family, fit, ...) {
  keep(name, formula, family, coef(fit), vcov(fit), dispersion = summary(fit)$dispersion, ...)
}
f <- paste("weight", terms)
plain("gamma", f, "gamma", glm(f, Gamma("log"), d, control = exact))
f <- paste("clumped", terms)
fit <- MASS::glm.nb(f, d, control = glm.control(1e-10, 100))
plain("negative_binomial", f, "negative_binomial", fit, shape = fit$theta)
f <- paste("patchy", terms)
power <- glmmTMB::glmmTMB(as.formula(f), d, glmmTMB::tweedie())
power <- unname(glmmTMB::family_params(power))
fit <- glm(f, statmod::tweedie(power, 0), d, control = exact)
plain("tweedie", f, "tweedie", fit, shape = power)

laplace <- function(name, formula, family, peer) {
  fit <- glmmTMB::glmmTMB(as.formula(formula), d, peer)
  keep(
    name, formula, family, glmmTMB::fixef(fit)$cond, vcov(fit)$cond,
    variances = I(unname(unlist(glmmTMB::VarCorr(fit)$cond))),
    dispersion = switch(family, gamma = sigma(fit)^2, tweedie = sigma(fit), 1),
    shape = switch(family,
      negative_binomial = sigma(fit), tweedie = unname(glmmTMB::family_params(fit)), NA
    )
  )
}
boats <- paste(terms, "+ (1 | boat)")
laplace("poisson_crossed", paste("count", boats, "+ (1 | port)"), "poisson", poisson())
laplace("poisson_nested", paste("count", boats, "+ (1 | boat:book)"), "poisson", poisson())
laplace(
  "binomial_three", "caught ~ year + gear + depth + (1 | port) + (1 | boat) + (1 | boat:book)",
  "binomial", binomial()
)
laplace("gamma_mixed", paste("weight", boats), "gamma", Gamma("log"))
laplace("negative_binomial_mixed", paste("clumped", boats), "negative_binomial", glmmTMB::nbinom2())
laplace("tweedie_mixed", paste("patchy", boats), "tweedie", glmmTMB::tweedie())

f <- "root ~ year + gear + (1 | boat) + (1 | boat:book)"
fit <- lme4::lmer(f, d, control = lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10)))
keep(
  "gaussian_nested", f, "gaussian", lme4::fixef(fit), vcov(fit),
  variances = I(unname(unlist(lme4::VarCorr(fit))[c("boat", "boat:book")])),
  dispersion = sigma(fit)^2, boat_intercepts = lme4::ranef(fit)$boat[[1]]
)

f <- paste("clumped", boats)
fit <- MASS::glmmPQL(
  as.formula(paste("clumped", terms)), ~ 1 | boat, quasipoisson(), d, verbose = FALSE
)
keep(
  "penalised_quasi_likelihood", f, "quasipoisson", nlme::fixef(fit), vcov(fit),
  variances = I(as.numeric(nlme::VarCorr(fit)[1, 1])), dispersion = fit$sigma^2
)

fit <- nlme::gls(
  root ~ year + gear + depth, d, weights = nlme::varIdent(form = ~ 1 | gear),
  control = nlme::glsControl(tolerance = 1e-10, msTol = 1e-12)
)
ratios <- coef(fit$modelStruct$varStruct, unconstrained = FALSE, allCoef = TRUE)
keep(
  "dispersion_model", "root ~ year + gear + depth", "gaussian", coef(fit), vcov(fit),
  variance_by_gear = as.list((fit$sigma * ratios)^2)
)

library(splines)
curves <- sapply(c("poly(depth, 3)", "ns(depth, df = 4)", "bs(depth, df = 5)"), function(term) {
  fit <- lm(paste("root ~ year +", term), d)
  unname(predict(fit, data.frame(year = "2002", depth = c(0.6, 1.7, 2.9))))
}, simplify = FALSE)

fit <- lm(root ~ year * gear + book + poly(depth, 2), d)
dropped <- drop1(fit, test = "F")[-1, ]
profile <- MASS::boxcox(weight ~ year + gear, data = d, lambda = -20:30 / 20, plotit = FALSE)
start <- lm(root ~ year, d)
scope <- root ~ year + hours + gear + book + poly(depth, 2) + port + boat
stepped <- step(start, scope, summary(lm(scope, d))$sigma^2, "forward", trace = 0)
sequence <- anova(stepped)

jsonlite::write_json(
  list(
    versions = c(R.version.string, paste("glmmTMB", packageVersion("glmmTMB"))),
    fits = fits, curves = curves,
    drop_one = data.frame(term = rownames(dropped), df = dropped$Df, f = dropped$F, p = dropped$Pr),
    box_cox = profile$y - max(profile$y),
    stepwise = data.frame(term = rownames(sequence), f = sequence$F)[-c(1, nrow(sequence)), ]
  ),
  "fits.json", digits = I(10), auto_unbox = TRUE, pretty = TRUE, na = "null"
)
