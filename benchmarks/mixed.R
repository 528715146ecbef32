# Time nlme on the model of Sebrango Rodríguez et al. (2020). benchmarks/mixed.py runs this as
#     Rscript mixed.R totals.csv repeats
# and reads a line for each covariance: its name, the median CPU seconds and the log-likelihood.
library(nlme)

arguments <- commandArgs(trailingOnly = TRUE)
totals <- read.csv(arguments[1])
totals$region <- factor(totals$region)
effects <- alpha + gamma + eta ~ 1
structures <- list(diagonal = pdDiag(effects), full = pdLogChol(effects))

fit <- function(structure) {
  nlme(
    total ~ alpha / (1 + k * exp(-k * gamma * (day - eta)))^(1 / k),
    data = totals, fixed = alpha + k + gamma + eta ~ 1, random = list(region = structure),
    start = c(110, 0.8, 0.18, 35), method = "ML"
  )
}

for (name in names(structures)) {
  found <- fit(structures[[name]])
  seconds <- replicate(as.integer(arguments[2]), sum(system.time(fit(structures[[name]]))[1:2]))
  cat(name, median(seconds), format(as.numeric(logLik(found)), nsmall = 3), "\n")
}
