# EpiEstim's estimates on its own data sets, as CSV files in the folder that is given.
suppressMessages(library(EpiEstim))
folder <- commandArgs(TRUE)[1]
save <- function(table, ...) write.csv(table, file.path(folder, paste0(paste(..., sep = "-"), ".csv")))
set.seed(1)

for (name in c("Flu1918", "Flu2009", "SARS2003", "Measles1861", "Smallpox1972")) {
  set <- get(data(list = name))
  cases <- if (is.data.frame(set$incidence)) set$incidence$I else set$incidence
  save(data.frame(cases), name, "cases")
  save(data.frame(weight = set$si_distr), name, "weights")
  for (window in c(3, 7, 14)) {
    start <- 2:(length(cases) - window + 1)
    given <- list(t_start = start, t_end = start + window - 1, si_distr = set$si_distr)
    save(estimate_R(cases, "non_parametric_si", config = make_config(given))$R, name, "cori", window)
    draws <- if (name == "Flu2009" && window == 3) 400 else 0
    save(wallinga_teunis(cases, "non_parametric_si", c(given, n_sim = draws))$R, name, "wt", window)
  }
}

# EpiEstim wants some doubt about the sd too, so it gets next to none.
doubt <- list(
  mean_si = 2.6, std_mean_si = 0.5, min_mean_si = 1.1, max_mean_si = 4.1,
  std_si = 1.5, std_std_si = 1e-3, min_std_si = 1.49, max_std_si = 1.51, n1 = 800, n2 = 40
)
cases <- Flu1918$incidence[24:45]
save(estimate_R(cases, "uncertain_si", config = make_config(doubt))$R, "uncertain")
