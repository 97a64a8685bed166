# Compiles a peer: Rscript build.R SOURCE OUTPUT [FRAMEWORK]
# R_MAKEVARS_USER names the file that holds the compiler's flags.

arguments <- commandArgs(trailingOnly = TRUE)
if (endsWith(arguments[1], ".stan")) {
  # Debian's BH holds no headers, and relies on the system's Boost.
  boost <- system.file("include", package = "BH")
  model <- rstan::stan_model(arguments[1], boost_lib = if (nzchar(boost)) boost else "/usr/include")
  saveRDS(model, arguments[2])
} else {
  file.copy(arguments[1], "model.cpp", overwrite = TRUE)
  TMB::compile("model.cpp", framework = arguments[3], safebounds = FALSE, libtmb = FALSE)
  file.rename(TMB::dynlib("model"), arguments[2])
}
