# A model alone, on published data. One axis holds the four variants and the sensitivity tests.
title: South African horse mackerel
about:
  source: >-
    Data and method from Furman and Butterworth (2011), an assessment of the horse mackerel
    resource (MARAM, University of Cape Town).
  assumed:
    - trawl selectivity (fixed at the published estimates, since the lengths are not printed)
    - the trawl catch's split (all demersal)
    - which surveys were left out
    - the prior on r0

tables:
  catch: ../resources/horse_mackerel/catch.csv
  index: ../resources/horse_mackerel/index.csv
  at_age: ../resources/horse_mackerel/at_age.csv

model:
  ages: {first: 0, last: 10, plus_group: true}
  natural_mortality: 0.3
  weight: {column: weight}
  mid_year_weight: {column: mid_year_weight}
  maturity: {column: maturity}
  recruitment:
    r0: {prior: log_uniform, low: 5.0e+8, high: 5.0e+10}
    steepness: 0.6
    lag: 0                            # recruits come from the same year's spawners
    deviations: {first: 1983, last: last - 1, sd: 0.3}    # to 2008, as published
  selectivity:
    pelagic:
      form: table
      column: pelagic_to_1962
      blocks:
        1963: {form: table, column: pelagic_from_1963}
        1968: {form: table, column: pelagic_from_1968}
    demersal: {form: kinked_dome, kink_age: 1.44, decline_age: 5, decline: 0.55}
    midwater: {form: kinked_dome, kink_age: 5, decline_age: 5, decline: 1.17}
  fleets:
    pelagic: {catch: pelagic, selectivity: pelagic}
    demersal: {catch: trawl, selectivity: demersal}
    midwater: {catch: 0, selectivity: midwater}         # fishes in test B and the projections
  indices:
    autumn:
      series: autumn
      selectivity: demersal
      timing: before_catch
      catchability: 0.5
      exclude_years: [1989, 1990, 2000]
    spring:
      series: spring
      selectivity: demersal
      timing: before_catch
      exclude_years: [1990, 1991, 1992, 1993, 1994, 1995]
    cpue: {series: cpue, selectivity: midwater, timing: before_catch}
    # November's survey sees next year's recruits. With no weight it is compared, not fitted.
    acoustic: {series: acoustic, of: recruitment, years_ahead: 1, weight: 0}
    acoustic_full_area: {series: acoustic_full_area, of: recruitment, years_ahead: 1, weight: 0}

scenarios:
  variant:
    model_1: {}                       # autumn q 0.5, steepness 0.6; the tests start from this
    model_2:
      indices: {autumn: {catchability: 1.0}}
      selectivity: {demersal: {kink_age: 1.84, decline: 0.46}, midwater: {decline: 0.78}}
    model_3:
      recruitment: {steepness: 0.9}
      selectivity: {demersal: {kink_age: 1.43, decline: 0.54}, midwater: {decline: 1.16}}
    model_4:
      indices: {autumn: {catchability: 1.0}}
      recruitment: {steepness: 0.9}
      selectivity: {demersal: {kink_age: 1.68, decline: 0.42}, midwater: {decline: 0.96}}
      # The published K of this variant is too small for the pelagic catches of 1954 and 1955.
      # To follow it, some of them may go untaken, and the report says how much.
      # Without this line K is 811,000 t, and the status says that the catch is not taken.
      harvest_cap: {catch_sigma: 0.5, tolerated_shortfall: 0.25}
    test_a_alternative_catch:
      fleets: {demersal: {catch: trawl_alternative}}
    test_b_all_midwater:
      fleets: {demersal: {catch: 0}, midwater: {catch: trawl}}
    test_ab_alternative_midwater:
      fleets: {demersal: {catch: 0}, midwater: {catch: trawl_alternative}}
    test_c_west_coast:
      indices: {acoustic: {weight: 1}}
      selectivity: &west_coast {demersal: {kink_age: 1.47, decline: 0.56}, midwater: {decline: 1.27}}
    test_c_west_coast_weight_5:
      indices: {acoustic: {weight: 5}}
      selectivity: *west_coast
    test_c_full_area:
      indices: {acoustic_full_area: {weight: 1}}
      selectivity: {demersal: {kink_age: 1.43}, midwater: {decline: 1.15}}
    test_d_from_1997:
      recruitment: {deviations: {first: 1997}}
    test_d_no_deviations:
      recruitment: {deviations: null}

pooling:                              # the tests all vary model 1, and would outvote the others
  weights:
    variant: {test_a_alternative_catch: 0, test_b_all_midwater: 0, test_ab_alternative_midwater: 0,
              test_c_west_coast: 0, test_c_west_coast_weight_5: 0, test_c_full_area: 0,
              test_d_from_1997: 0, test_d_no_deviations: 0}

projections:
  until: last + 21                    # 2030, as published
  scenarios: [model_1, model_2, model_3, model_4]
  catch:                              # tonnes a year: 3 x 3 futures
    midwater: [29815, 39815, 55815]
    pelagic: [5000, 10000, 15000]
    demersal: 4185
