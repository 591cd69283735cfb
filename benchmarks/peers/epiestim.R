# Times EpiEstim. Arguments: cori or wallinga_teunis, a folder with weights.txt and cases.txt.
# Writes values.txt (R, and for cori its bounds, from day 8 on) and seconds.txt into that folder.
suppressMessages(library(EpiEstim))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[2])
weights <- scan("weights.txt", quiet = TRUE)
cases <- scan("cases.txt", quiet = TRUE)
first_days <- seq(2, length(cases) - 6)
config <- list(si_distr = weights, t_start = first_days, t_end = first_days + 6)

cori <- function() {
  fit <- estimate_R(cases, method = "non_parametric_si", config = make_config(config))
  fit$R[, c("Median(R)", "Quantile.0.025(R)", "Quantile.0.975(R)")]
}

case_r <- function() {
  # Ten resamples for the interval are EpiEstim's default.
  fit <- wallinga_teunis(cases, method = "non_parametric_si", config = c(config, n_sim = 10))
  fit$R[match(first_days, fit$R$t_start), "Mean(R)"]  # it drops the weeks without cases
}

estimate <- switch(arguments[1], cori = cori, wallinga_teunis = case_r)
values <- suppressWarnings(estimate())
seconds <- min(replicate(3, sum(system.time(suppressWarnings(estimate()))[1:2])))
write.table(values, "values.txt", row.names = FALSE, col.names = FALSE, na = "nan")
write(seconds, "seconds.txt")
