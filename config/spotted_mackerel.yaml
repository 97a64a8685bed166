# The whole chain, from raw logbooks to a grid of 7 x 3 x 2 x 3 x 2 = 252 scenarios.
title: Australian east coast spotted mackerel
about:
  source: >-
    Method and yearly logbook totals from the 2018 stock assessment of Australian east coast
    spotted mackerel (Queensland Department of Agriculture and Fisheries).
  simulated:
    - logbook records (scaled to the published yearly totals)
    - wind
    - New South Wales catch
    - recreational surveys and effort
    - lengths and ages
  assumed: [growth, weight at length, product conversion factors, fishing power, priors]

fishing_year: {first_month: 7, named_by: second_year}   # 2017 is July 2016 to June 2017

tables:
  catch: ../resources/spotted_mackerel/other_catch.csv

logbooks:
  queensland:
    file: ../resources/spotted_mackerel/logbooks/logbook_*.csv
    columns:                          # our name: the file's name
      date: Date
      fisher: Licence
      region: Region
      grid: Grid
      method: Method
      species: Species
      form: Form
      catch: Weight                   # kg
      hours: Hours
    drop_duplicates: true
    product_forms: {whole: 1.0, gutted: 1.1, fillet: 1.6}
    species:
      target: [spotted mackerel]
      unspecified: [unspecified mackerel]
      others: [school mackerel, grey mackerel]
    one_record_per: [fisher, date]
    effort_per: [grid]                # a day's hours add over its grid cells
    join:
      - file: ../resources/spotted_mackerel/wind.csv
        columns: {date: Date, region: Region, wind_speed: Speed, wind_direction: Direction}
        by: [date, region]
      - file: ../resources/spotted_mackerel/effort.csv
        columns: {year: year, fishing_power: fishing_power}
        by: [year]
    allocation:
      threshold: 0.5                  # the published adjustment; 0 is nearer the simulated truth
      periods:                        # targeted netting ended in 2003
        - {until: 2003, formula: target ~ year * method + month + log(weight) + region}
        - {formula: target ~ year * method * log(weight) + month + region}

harvest:
  commercial: {logbook: queensland, add: [new_south_wales], show_by: [method, region]}
  commercial_mean: {extends: commercial, back_to: 1961, trend_until: 2004, estimate: mean}
  commercial_upper: {extends: commercial, back_to: 1961, trend_until: 2004, estimate: upper}
  recreational:
    survey: ../resources/spotted_mackerel/recreational_surveys.csv
    species: {target: [spotted mackerel], unspecified: [unspecified mackerel], others: [other mackerel]}
    kept_factors: {diary: 1.0, RFISH: 0.42}     # RFISH surveys overstate the fish kept
    discard_mortality: 0.5
    mean_weight: 2.2                  # kg

effort:                               # recreational, with none, half or all of the gain in power
  no_power: {file: &effort ../resources/spotted_mackerel/effort.csv, value: angler_days}
  half_power: {file: *effort, value: angler_days * fishing_power ** 0.5}
  full_power: {file: *effort, value: angler_days * fishing_power}

catch_rates:                          # an offset is subtracted from log catch
  no_power: &no_power
    logbook: queensland
    where: &line_catches method == "line" and catch > 0 and year >= 1990
    areas: {column: region, weights: harvest}
    diagnostics: false                # the six share their terms, so the last shows them for all
    family: gaussian
    formula: >-
      log(catch) ~ year + region + month + cos_12 + sin_12 + cos_4 + sin_4
      + wind_east + I(wind_east^2) + wind_north + I(wind_north^2) + (1 | fisher)
  half_power: &half_power
    <<: *no_power
    formula: >-
      log(catch) ~ year + region + month + cos_12 + sin_12 + cos_4 + sin_4
      + wind_east + I(wind_east^2) + wind_north + I(wind_north^2) + (1 | fisher)
      + offset(0.5 * log(fishing_power))
    fishing_power: [fishing_power]
  full_power: &full_power
    <<: *no_power
    formula: >-
      log(catch) ~ year + region + month + cos_12 + sin_12 + cos_4 + sin_4
      + wind_east + I(wind_east^2) + wind_north + I(wind_north^2) + (1 | fisher)
      + offset(log(fishing_power))
    fishing_power: [fishing_power]
  probability_no_power:               # times the probability of a catch, against hyperstability
    <<: *no_power
    presence: &days_with_a_catch
      where: *line_catches
      unit: days_in_month
      family: quasibinomial
      formula: >-
        share_of_days ~ year * region + fishers + cos_12 + sin_12 + cos_6 + sin_6
        + wind_east + I(wind_east^2) + wind_north + I(wind_north^2)
  probability_half_power: {<<: *half_power, presence: *days_with_a_catch}
  probability_full_power:
    <<: *full_power
    presence: *days_with_a_catch
    diagnostics: true

ages:
  file: ../resources/spotted_mackerel/fish.csv
  columns: {year: Year, sector: Sector, length: TotalLength, sex: Sex, weight: Weight, age: Age}
  length_bin: 1                       # cm
  key_by: year                        # otoliths are drawn from both sectors together
  age_at_zero_length: 0               # few fish are under the legal size
  catch_curve: {first_age: 2, last_age: 6}

model:
  ages: {first: 0, last: 10, plus_group: false}
  natural_mortality: 0.57
  growth: {asymptotic_length: 95, rate: 0.5}            # assumed: 60 cm at age 2
  weight: {coefficient: 5.6e-6, exponent: 3}            # assumed
  maturity: {intercept: -20.89, slope: 0.35}
  recruitment:
    r0: {prior: log_uniform, low: 1.0e+5, high: 5.0e+7}
    compensation_ratio: {prior: lognormal, median: 6, log_sd: 0.6, shift: 1}
    lag: 1
    deviations: {first: 1989, sd: {min: 0.1, max: 0.2, divisor: n-1}}
  selectivity:
    legal_size:                       # without proper priors these drift at low mortality
      form: logistic
      age_50: {prior: lognormal, median: 2, log_sd: 0.3}
      width: {prior: lognormal, median: 1, log_sd: 0.5}
  fleets:
    commercial: {catch: commercial_mean, selectivity: legal_size}
    recreational:
      effort: full_power
      selectivity: legal_size
      catchability: {prior: log_uniform, low: 1.0e-8, high: 1.0e-5}
      observed_catch: {series: recreational, measure: numbers, sigma: {min: 0.19, divisor: n-1}}
  indices:
    catch_rate:
      series: probability_full_power
      selectivity: legal_size
      timing: mid_catch
      sigma: {min: 0.108, divisor: n-1}                 # without a floor the fit collapses onto it
  age_compositions:
    commercial: {series: commercial, fleet: commercial}
    recreational: {series: recreational, fleet: recreational}
  reference_points:
    target: {depletion: 0.6, basis: exploitable}
    limit: {depletion: 0.2, basis: exploitable}

scenarios:                            # the first level of each axis is the base case
  catch_rate:
    probability_full_power: {}
    probability_half_power: {indices: {catch_rate: {series: probability_half_power}}}
    probability_no_power: {indices: {catch_rate: {series: probability_no_power}}}
    full_power: {indices: {catch_rate: {series: full_power}}}
    half_power: {indices: {catch_rate: {series: half_power}}}
    no_power: {indices: {catch_rate: {series: no_power}}}
    none: {indices: {catch_rate: null}}
  recreational_effort:
    full_power: {}
    half_power: {fleets: {recreational: {effort: half_power}}}
    no_power: {fleets: {recreational: {effort: no_power}}}
  history:
    mean: {}
    upper: {fleets: {commercial: {catch: commercial_upper}}}
  ages:
    both: {}
    commercial: {age_compositions: {recreational: null}}
    recreational: {age_compositions: {commercial: null}}
  natural_mortality:
    0.57: {}                          # Then, from a longevity of 10.5 years
    0.42: {natural_mortality: 0.42}   # Hoenig, from 10 years
