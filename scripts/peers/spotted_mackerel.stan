// The spotted mackerel model in Stan. Equation numbers are those of Bessell-Browne, O'Neill and
// Litherland (2018), with the departures in docs/methods.md. benchmarks/peer_data.py makes the data.
functions {
  // Equations 12 and 16, in variances, which spares a square root.
  real normal_loss(vector residual, real least_sd, real most_sd) {
    real estimate = dot_self(residual) / (rows(residual) - 1);
    real held = fmin(fmax(estimate, square(least_sd)), square(most_sd));
    return 0.5 * rows(residual) * (log(2 * pi() * held) + estimate / held);
  }
}
data {
  int ages;
  int years;
  real M;
  vector[ages] weight;  // tonnes
  vector[ages] mature_weight;
  vector[years] landings;
  vector[years] effort;
  int first_deviation;
  int n_deviations;
  int n_index;
  int index_year[n_index];
  vector[n_index] log_index;
  int n_surveys;
  int survey_year[n_surveys];
  vector[n_surveys] log_survey;
  int n_samples;
  int sample_year[n_samples];
  int sample_fleet[n_samples];  // 1 is commercial, and 2 recreational
  vector[n_samples] sample_size;
  vector[n_samples * ages] sample_shares;  // sample after sample
  vector[2] log_r0_bounds;
  vector[2] log_q_bounds;
  vector[3] prior_mean;  // of log(compensation - 1), log(age_50) and log(width)
  vector[3] prior_sd;
  vector[2] deviation_sd_bounds;
  real index_sd_floor;
  real survey_sd_floor;
  real cap_threshold;
  real catch_sigma;
  // The whitening: the posterior's peak, and the Cholesky factor of the inverse Hessian there.
  vector[n_deviations + 4] centre;
  matrix[n_deviations + 4, n_deviations + 4] factor;
}
transformed data {
  real natural_survival = exp(-M);
  vector[ages] age = cumulative_sum(rep_vector(1, ages)) - 1;
  vector[ages] per_recruit = exp(-M * age);
  vector[ages] half_year_weight = weight * exp(-M / 2);
  vector[n_deviations - 1] basis;
  vector[ages] shares[n_samples];
  vector[n_samples] entropy = rep_vector(0, n_samples);
  vector[n_samples] freedom = rep_vector(-1, n_samples);
  int index_at[years] = rep_array(0, years);
  int is_caught[2, years] = rep_array(0, 2, years);
  // Table 7's basis, with rows of unit length.
  for (i in 1:(n_deviations - 1)) basis[i] = deviation_sd_bounds[1] / sqrt(i * (i + 1.0));
  for (i in 1:n_index) index_at[index_year[i]] = i;
  for (i in 1:n_surveys) is_caught[2, survey_year[i]] = 1;
  for (i in 1:n_samples) {
    shares[i] = segment(sample_shares, (i - 1) * ages + 1, ages);
    is_caught[sample_fleet[i], sample_year[i]] = 1;
    for (a in 1:ages) {
      if (shares[i, a] > 0) {
        entropy[i] -= shares[i, a] * log(shares[i, a]);
        freedom[i] += 1;
      }
    }
  }
}
parameters {
  vector[n_deviations + 4] z;
}
model {
  vector[n_deviations + 4] theta = centre + factor * z;
  real r0 = exp(log_r0_bounds[1] + (log_r0_bounds[2] - log_r0_bounds[1]) * inv_logit(theta[1]));
  vector[3] positive = exp(prior_mean + prior_sd .* theta[2:4]);
  real q = exp(log_q_bounds[1] + (log_q_bounds[2] - log_q_bounds[1]) * inv_logit(theta[5]));
  real h = (1 + positive[1]) / (5 + positive[1]);
  real S0 = r0 * dot_product(per_recruit, mature_weight);
  real alpha = S0 * (1 - h) / (4 * h * r0);
  real beta = (5 * h - 1) / (4 * h * r0);
  vector[ages] v = inv_logit(log(19) / positive[3] * (age - positive[2]));  // 7
  vector[ages] mid_year_weight = v .* half_year_weight;
  vector[ages] N = r0 * per_recruit;  // 1
  vector[n_deviations] eta;
  real later = 0;
  vector[n_index] B2;
  vector[n_surveys] kept;
  vector[ages] caught[2, years];

  for (j in 1:(n_deviations - 1)) {
    int i = n_deviations - j;
    real part = basis[i] * theta[5 + i];
    eta[i + 1] = i * part - later;
    later += part;
  }
  eta[1] = -later;

  for (t in 1:years) {
    int d = t + 1 - first_deviation;
    real F = q * effort[t];
    vector[ages] past_anglers = 1 + v * expm1(-F);
    vector[ages] present;
    vector[ages] u;
    real rate;
    real S;
    if (d >= 1 && d <= n_deviations) N[1] *= exp(eta[d]);
    S = dot_product(N, mature_weight);  // 4
    present = N .* sqrt(past_anglers);
    rate = landings[t] / dot_product(present, mid_year_weight);  // 8 and 9
    u = v * rate;
    if (rate > cap_threshold) {
      for (a in 1:ages) {
        real excess = u[a] - cap_threshold;
        if (excess > 0) u[a] = cap_threshold + excess / hypot(1, excess / (0.99 - cap_threshold));
      }
      target += -0.5 * square(
        log(landings[t] / dot_product(present .* u, half_year_weight)) / catch_sigma
      );
    }
    {
      vector[ages] past_boats = 1 - u;
      vector[ages] survival = past_anglers .* past_boats * natural_survival;  // 5
      if (index_at[t]) B2[index_at[t]] = dot_product(present .* sqrt(past_boats), mid_year_weight);
      if (is_caught[1, t]) caught[1, t] = present .* v;
      if (is_caught[2, t]) caught[2, t] = F * v .* N .* (survival - 1) ./ log(survival);  // 11
      for (a in 1:(ages - 1)) N[ages + 1 - a] = N[ages - a] * survival[ages - a];         // 2
    }
    N[1] = S / (alpha + beta * S);  // 3
  }

  // Flat priors on the logs of r0 and q are logistic in their logits.
  target += logistic_lpdf(theta[{1, 5}] | 0, 1);
  target += -0.5 * dot_self(theta[2:4]);  // 15, and the priors on selectivity
  target += -normal_loss(eta, deviation_sd_bounds[1], deviation_sd_bounds[2]);
  if (n_index > 0) {
    vector[n_index] residual = log_index - log(B2);
    target += -normal_loss(residual - mean(residual), index_sd_floor, 1e10);
  }
  for (i in 1:n_surveys) kept[i] = sum(caught[2, survey_year[i]]);
  target += -normal_loss(log_survey - log(kept), survey_sd_floor, 1e10);
  for (i in 1:n_samples) {  // 13
    if (freedom[i] > 0) {
      vector[ages] fish = caught[sample_fleet[i], sample_year[i]];
      real divergence = log(sum(fish)) - dot_product(shares[i], log(fish)) - entropy[i];
      real size_held = fmin(fmax(freedom[i] / (2 * divergence), 2), sample_size[i]);
      target += 0.5 * freedom[i] * log(size_held) - size_held * divergence;
    }
  }
}
