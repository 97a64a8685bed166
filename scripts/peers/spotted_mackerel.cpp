// The spotted mackerel model in TMB. Equation numbers are those of Bessell-Browne, O'Neill and
// Litherland (2018), with the departures in docs/methods.md. benchmarks/peer_data.py makes the data.
#include <TMB.hpp>

template <class Type>
Type at_least(Type x, Type low) { return CppAD::CondExpLt(x, low, low, x); }

template <class Type>
Type at_most(Type x, Type high) { return CppAD::CondExpGt(x, high, high, x); }

// Equations 12 and 16, in variances, which spares a square root.
template <class Type>
Type normal_loss(const vector<Type>& residual, Type least_sd, Type most_sd) {
  Type n = residual.size(), estimate = (residual * residual).sum() / (n - 1);
  Type variance = at_most(at_least(estimate, least_sd * least_sd), most_sd * most_sd);
  return n / 2 * (log(2 * M_PI * variance) + estimate / variance);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_SCALAR(M);
  DATA_VECTOR(weight);  // tonnes
  DATA_VECTOR(mature_weight);
  DATA_VECTOR(landings);
  DATA_VECTOR(effort);
  DATA_INTEGER(first_deviation);  // years count from 1
  DATA_INTEGER(n_deviations);
  DATA_IVECTOR(index_year);
  DATA_VECTOR(log_index);
  DATA_IVECTOR(survey_year);
  DATA_VECTOR(log_survey);
  DATA_IVECTOR(sample_year);
  DATA_IVECTOR(sample_fleet);  // 1 is commercial, and 2 recreational
  DATA_VECTOR(sample_size);
  DATA_VECTOR(sample_shares);  // sample after sample
  DATA_VECTOR(log_r0_bounds);
  DATA_VECTOR(log_q_bounds);
  DATA_VECTOR(prior_mean);  // of log(compensation - 1), log(age_50) and log(width)
  DATA_VECTOR(prior_sd);
  DATA_VECTOR(deviation_sd_bounds);
  DATA_SCALAR(index_sd_floor);
  DATA_SCALAR(survey_sd_floor);
  DATA_SCALAR(cap_threshold);
  DATA_SCALAR(catch_sigma);
  // A tape runs both sides of a branch, so the cap costs time even where it does not act.
  DATA_INTEGER(with_cap);
  // A tape with no model on it measures the cost of a call from R.
  DATA_INTEGER(is_empty);
  PARAMETER_VECTOR(theta);

  if (is_empty) return theta.sum();
  int ages = weight.size(), years = landings.size();

  Type r0 = exp(log_r0_bounds(0) + (log_r0_bounds(1) - log_r0_bounds(0)) * invlogit(theta(0)));
  vector<Type> standard = theta.segment(1, 3);
  vector<Type> lognormal = exp(vector<Type>(prior_mean + prior_sd * standard));
  Type q = exp(log_q_bounds(0) + (log_q_bounds(1) - log_q_bounds(0)) * invlogit(theta(4)));
  Type loss = (standard * standard).sum() / 2;  // equation 15, and the priors on selectivity

  // Table 7's basis, with rows of unit length. A running sum spares the product with a matrix.
  vector<Type> eta(n_deviations);
  Type later = 0;
  for (int i = n_deviations - 1; i > 0; i--) {
    Type step = theta(4 + i) * (deviation_sd_bounds(0) / sqrt(i * (i + 1.0)));
    eta(i) = Type(i) * step - later;
    later += step;
  }
  eta(0) = -later;
  loss += normal_loss(eta, deviation_sd_bounds(0), deviation_sd_bounds(1));

  vector<Type> v(ages), N(ages);
  for (int a = 0; a < ages; a++) {
    v(a) = 1 / (1 + exp(-log(19.0) * (Type(a) - lognormal(1)) / lognormal(2)));  // 7
    N(a) = r0 * exp(-M * Type(a));                                               // 1
  }
  Type compensation = 1 + lognormal(0), h = compensation / (4 + compensation);
  Type S0 = (N * mature_weight).sum();
  Type alpha = S0 * (1 - h) / (4 * h * r0), beta = (5 * h - 1) / (4 * h * r0);
  vector<Type> mid_year_weight = v * (weight * exp(-M / 2));

  // The tape's optimiser drops whatever is computed here for a year that has no data.
  vector<vector<Type> > commercial(years), recreational(years);
  vector<Type> S(years), B2(years);
  for (int t = 0; t < years; t++) {
    int d = t + 1 - first_deviation;
    if (d >= 0 && d < n_deviations) N(0) *= exp(eta(d));
    S(t) = (N * mature_weight).sum();  // 4
    Type F = q * effort(t);
    vector<Type> past_anglers = Type(1) - v * (1 - exp(-F));
    vector<Type> present = N * sqrt(past_anglers), B1 = present * mid_year_weight;  // 9
    vector<Type> u = v * (landings(t) / B1.sum());                                  // 8
    if (with_cap) {
      for (int a = 0; a < ages; a++) {
        Type excess = u(a) - cap_threshold, x = excess / (0.99 - cap_threshold);
        u(a) = CppAD::CondExpGt(u(a), cap_threshold, cap_threshold + excess / sqrt(1 + x * x), u(a));
      }
      Type untaken = log(landings(t) / (B1 * u / v).sum()) / catch_sigma;
      loss += untaken * untaken / 2;
    }
    vector<Type> past_boats = Type(1) - u;
    vector<Type> survival = past_anglers * past_boats * exp(-M);  // 5
    B2(t) = (B1 * sqrt(past_boats)).sum();                        // 10
    commercial(t) = present * v;
    recreational(t) = v * F * N * (survival - Type(1)) / log(survival);  // 11
    for (int a = ages - 1; a > 0; a--) N(a) = N(a - 1) * survival(a - 1);  // 2
    N(0) = S(t) / (alpha + beta * S(t));                                   // 3
  }

  Type no_ceiling = 1e10;
  if (index_year.size() > 0) {
    vector<Type> residual = log_index;
    for (int i = 0; i < residual.size(); i++) residual(i) -= log(B2(index_year(i) - 1));
    residual -= residual.sum() / Type(residual.size());
    loss += normal_loss(residual, index_sd_floor, no_ceiling);
  }
  vector<Type> residual = log_survey;
  for (int i = 0; i < residual.size(); i++) residual(i) -= log(recreational(survey_year(i) - 1).sum());
  loss += normal_loss(residual, survey_sd_floor, no_ceiling);

  for (int i = 0; i < sample_year.size(); i++) {  // 13
    vector<Type> caught = (sample_fleet(i) == 1 ? commercial : recreational)(sample_year(i) - 1);
    Type divergence = log(caught.sum()), freedom = -1;
    for (int a = 0; a < ages; a++) {
      Type share = sample_shares(i * ages + a);
      if (asDouble(share) > 0) {
        divergence += share * (log(share) - log(caught(a)));
        freedom += 1;
      }
    }
    Type T = at_most(at_least(freedom / (2 * divergence), Type(2)), sample_size(i));
    if (asDouble(freedom) > 0) loss += T * divergence - freedom / 2 * log(T);
  }

  vector<Type> depletion = S / S0;
  REPORT(r0);
  REPORT(S0);
  REPORT(depletion);
  return loss;
}
