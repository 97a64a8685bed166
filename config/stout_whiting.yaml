# Advice with no population model: catch rates and survival move the quota.
title: Stout whiting quota for 2016
about:
  source: >-
    Method, and the indicators and targets of the basis "published", from O'Neill and Leigh (2016),
    Stout Whiting Fishery: Queensland Total Allowable Catch for 2016 (Queensland Department of
    Agriculture and Fisheries). Only that basis describes the real stock.
  simulated:
    - logbook records of both states
    - lengths, otoliths and gonads
    - every quota whose basis is named simulated
  assumed: [the rule and root that are advised, the weights of the New South Wales zones]

confidentiality: {fewest_vessels: 2}   # the fleet is small

fishing_year: {first_month: 7, named_by: second_year}   # 2015 is July 2014 to June 2015

tables:
  index: ../resources/stout_whiting/published_indicators.csv

logbooks:
  queensland:
    file: ../resources/stout_whiting/queensland_logbook.csv
    columns:                          # our name: the file's name
      date: Date
      vessel: BoatMark
      zone: Zone
      shots: Shots
      hours: Hours
      depth: Fathoms
      sonar: Sonar
      catch: Kg
    drop_duplicates: true
    experience: {of: vessel}
    impute:
      hours: {method: regression, formula: hours ~ I(shots) + vessel + year + log(catch + 1)}
    derive: {root_hours: hours^(1/3), root_depth: depth^(1/3)}
  new_south_wales:
    file: ../resources/stout_whiting/new_south_wales_logbook.csv
    columns: {date: Date, vessel: Boat, zone: Zone, hours: Hours, species: Species, catch: Kg,
              prawns: PrawnKg}
    species: {target: [], unspecified: [trawl whiting]}   # stout and eastern school whiting
    ranges:
      hours: {max: 23, outside: blank, rescale: {at_least: 180, divide_by: 60}}
    impute:
      hours: {method: normal, mean: 10.46, sd: 1.33}
    derive: {targeted: prawns < 38}   # kg: about the 60th percentile
    allocation:
      periods: [{by: zone, ratios: {1001: 0.68, 1002: 0.59, 1003: 0.2}}]

catch_rates:
  queensland:
    logbook: queensland
    family: gaussian
    formula: >-
      catch^(1/3) ~ year * zone + vessel:root_hours + zone:root_depth + cos_12 + sin_12 + cos_6
      + sin_6 + moon + moon_advanced + experience + sonar
    dispersion: vessel + I(catch == 0)
    areas:
      column: zone
      weights: &areas {w33: 0.151565316, w34: 0.212920015, w35: 0.201076614, w36: 0.095237781,
                       w38: 0.142030746}
      least_records: 20
    fishing_power: [root_hours, experience, sonar]
  new_south_wales:
    logbook: new_south_wales
    family: quasipoisson
    formula: allocated_catch ~ year * zone + cos_12 + sin_12 + targeted * hours + vessel
    areas: {column: zone, weights: equal}
    diagnostics: false

combined_catch_rates:
  both_states: {weights: {queensland: 0.802830472, new_south_wales: 0.197169528}}   # by area

length_frequencies:
  file: ../resources/stout_whiting/lengths.csv
  columns: {sample: Site, date: Date, vessel: BoatMark, area: Zone, gear: Gear, catch: DayKg,
            sample_weight: BoxKg, length: SizeClass, count: TotalCount}
  where: gear == "net"
  calendar_years: true
  length_bin: 0.5                     # cm
  area_weights: *areas
  variance_components: [area, vessel, sample]

gonads:
  file: ../resources/stout_whiting/gonads.csv
  columns: {date: Date, sex: Sex, weight: FishGrams, gonad_weight: GonadGrams}
  calendar_years: true

survival:
  file: ../resources/stout_whiting/otoliths.csv
  columns: {fish: Fish, sample: Site, date: Date, length: ForkLength, age: AgeGroup,
            otolith_weight: OtolithGrams}
  drop_duplicates: true
  calendar_years: true
  first_recruited_age: 2              # the third of the ages 0 to 8
  models:                             # by default, each has 500 bootstrap samples
    model_2: {method: random_lengths}
    model_2_by_area: {method: random_lengths, weighting: area, bootstrap_samples: 0}
    model_2_by_catch: {method: random_lengths, weighting: catch, bootstrap_samples: 0}
    model_3c: {method: age_given_length, growth_from: model_2}
    model_3a:                         # the report's other growth, which the simulated fish lack
      method: age_given_length
      growth: {asymptotic_length: 22.622, rate: 0.293, age_at_zero_length: -2.342, variance: 3.429}
    model_3b:
      method: age_given_length
      growth: {asymptotic_length: 20.579, rate: 0.321, age_at_zero_length: -2.668, variance: 3.429}

quota:
  last_quota: 1150                    # t
  mean_catch: 850                     # t, over nine years
  maximum: 1363                       # t, the maximum sustainable yield
  roots: [3, 2, 1]
  advice: {basis: published, rule: mean_catch, root: 3}
  bases:
    published:                        # the report's Tables 2 to 7
      model_2: {series: published_model_2, target: 0.4055}
      model_2_against_mortality:
        series: published_model_2
        target: &mortality {natural_mortality: 0.59, times: 1.5}
      model_3c: {series: published_model_3c, target: 0.3569}
      model_3c_against_mortality: {series: published_model_3c, target: *mortality}
      catch_rate: {series: published_catch_rate, target: 1.0}
    simulated: &simulated             # the same, estimated from the simulated records
      model_2: {series: model_2, target: &good_years {years: [1991, 1992, 1993, 1996, 2012, 2013]}}
      model_2_against_mortality: {series: model_2, target: *mortality}
      model_3c: {series: model_3c, target: {years: [2009, 2010, 2011, 2012]}}
      model_3c_against_mortality: {series: model_3c, target: *mortality}
      catch_rate: {series: both_states, target: {years: [2010, 2011, 2012, 2013, 2014, 2015]}}
    simulated_by_area:                # with lengths weighted by area
      <<: *simulated
      model_2: {series: model_2_by_area, target: *good_years}
      model_2_against_mortality: {series: model_2_by_area, target: *mortality}
    simulated_by_catch:
      <<: *simulated
      model_2: {series: model_2_by_catch, target: *good_years}
      model_2_against_mortality: {series: model_2_by_catch, target: *mortality}
