# Writes r_columns.csv: for each formula, a weighted sum of every column of R's model.matrix.
# Run it in this folder, with `Rscript r_columns.R`. The stored values are R 4's.
library(splines)
i <- 1:120
records <- data.frame(
  a = c("p", "q", "r")[i %% 3 + 1], b = c("s", "t")[(i %/% 7) %% 2 + 1],
  g = c("u", "v", "w")[(i %/% 11) %% 3 + 1], k = c(1, 2, 5, 9)[(i %/% 5) %% 4 + 1],
  x = 2 + sin(i), z = sqrt(i)
)
formulas <- c(
  "factor(k) + k:x", "factor(k) * x", "factor(k):x", "k + factor(k):x", "as.factor(k) + k",
  "a * b", "a:b", "a + a:b", "b + a:b", "a / b", "a / x", "(a + b) / g", "a + b %in% a",
  "a:x", "x + a:x", "a + a:x", "a:x + b:x", "x:z + a:x", "a:b:x", "a:b + a:g", "a:b + b:g + a:g",
  "a * b * g", "a * b * g - a:b", "a * b - a", "a * b - a + a", "(a + b + x)^2", "(a + b):(g + x)",
  "a + a:b:g", "0 + a", "a + b - 1", "-1 + x + a", "0 + a:b", "0 + x + a:x", "0 + a:x", "0 + b:x + a",
  "0 + a * b", "a - 1 + 1", "x + 0 + z", "0 + x:a + b:g", "b:a + a:b + b + a",
  "I(x > 2)", "I(x > 2):z", "a * I(x > 2)", "0 + I(x > 2)", "I((x > 2) + (z > 5))",
  "I((x > 2) * (z > 5)):k", "I((x > 2) & (z > 5))", "I((x > 2.5) | (z > 9))", "I(a == 'q')",
  "I(a %in% c('p', 'r'))", "I(-x^2)", "I(2^-x)", "factor(floor(x)) + factor(z > 5)",
  "log(x) * sqrt(z) + log2(z) + round(x)", "scale(x)", "I(scale(x)^2)",
  "poly(x, 3)", "poly(x, degree = 2, raw = TRUE)", "a * poly(x, 2)", "poly(x, 2):poly(z, 2)",
  "ns(x)", "ns(x, 2)", "ns(x, df = 4)", "ns(x, knots = c(1.5, 2.5))", "a:ns(log(z), 3)",
  "bs(x)", "bs(x, df = 5)", "bs(x, 4, degree = 2)", "bs(x, knots = c(2))"
)
sums <- sapply(formulas, function(text) {
  paste(signif(cos(i) %*% model.matrix(as.formula(paste("~", text)), records), 9), collapse = " ")
})
write.csv(data.frame(terms = formulas, sums = sums), "r_columns.csv", row.names = FALSE)
