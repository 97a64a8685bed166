# Three linked logbook tables, four catch-rate models, two harvests, and ages of two sexes.
title: Torres Strait Spanish mackerel
about:
  source: >-
    Method, biology and conversion factors from M. F. O'Neill and A. Tobin (2016), Torres Strait
    Spanish mackerel: stock assessment II, 2015 (Queensland Department of Agriculture and Fisheries).
  simulated:
    - logbook records
    - wind
    - dockets and catches before 1989
    - lengths and otoliths
  assumed:
    - yearly logbook totals (within the published ranges)
    - conversion factors of gutted fish and trunks
    - the priors on r0, recruitment compensation and selectivity

confidentiality: {fewest_vessels: 3}   # the fleet is small

fishing_year: {first_month: 7, named_by: first_year}    # 2014 is July 2014 to June 2015

tables:
  catch: ../resources/spanish_mackerel/other_catch.csv  # the series early and dockets

logbooks:
  troll:
    file: ../resources/spanish_mackerel/catch.csv
    columns:                          # our name: the file's name
      record: Record
      tender: Tender
      species: Species
      number: Number
      form: Form
      catch: Weight                   # kg
      cartons: Cartons
    links:
      - file: ../resources/spanish_mackerel/operations.csv
        columns: {record: Record, date: Date, boat: Boat, trip: Trip, logbook: Logbook}
        by: [record]
      - file: ../resources/spanish_mackerel/effort.csv
        columns: {record: Record, gear: Gear, hours: Hours}
        by: [record]
    drop_duplicates: true
    species: {target: [Spanish], ignore: [Trout]}
    product_forms: {whole: 1.0, gutted: 1.05, trunk: 1.18, fillet: 1.608}
    fill:
      fish_weight: 6.909              # kg
      carton_weight: 20.904           # 13 kg of fillets
      prefer: [number, catch, cartons]
    ranges:
      hours: {min: 1, outside: blank} # a 0 is hours that were not written down
    one_record_per: [boat, date]      # an operation-day
    count: {tenders: tender}
    join:
      - file: ../resources/spanish_mackerel/wind.csv
        columns: {date: Date, wind_speed: Speed, wind_direction: Direction}
        by: [date]
    impute:
      wind: {method: mean}
    exclude:                          # these stay in the harvest
      bulk trips: trip == "bulk"
      not trolling: gear != "TR"
    core_vessels: {column: boat, least_years: 2, least_records: 30}

harvest:
  logged: {logbook: troll}
  logged_since_1940:                  # a logistic rise to the mean of 1989 to 1993
    {extends: logged, back_to: 1940, trend_until: 1993, shape: logistic, early_catch: early}
  base:                               # years without dockets rise by their mean share, 18.5 %
    inflates: logged_since_1940
    dockets: {series: dockets, first_year: 2003, last_year: 2010}
  inflated: {inflates: logged_since_1940, factor: 1.75}

catch_rates:                          # fish an operation-day
  glm_a: &counts                      # the new logbook of June 2003 changed nothing
    logbook: troll
    where: number > 0
    family: quasipoisson
    diagnostics: false                # the four share most terms, so glm_b shows them for all
    formula: >-
      number ~ year + boat + tenders + cos_12 + sin_12 + cos_6 + sin_6 + moon + moon_advanced
      + wind_north + I(wind_north^2) + wind_east + I(wind_east^2)
  glm_b:                              # it changed every boat's reports alike
    <<: *counts
    diagnostics: true
    formula: >-
      number ~ year + boat + logbook + tenders + cos_12 + sin_12 + cos_6 + sin_6
      + moon + moon_advanced + wind_north + I(wind_north^2) + wind_east + I(wind_east^2)
  glmm:                               # it changed each boat's in its own way
    <<: *counts
    formula: >-
      number ~ year + tenders + cos_12 + sin_12 + cos_6 + sin_6 + moon + moon_advanced
      + wind_north + I(wind_north^2) + wind_east + I(wind_east^2) + (1 | boat) + (1 | boat:logbook)
  glm_hours:                          # the new logbook alone, which has the hours of all tenders
    <<: *counts
    where: number > 0 and year >= 2003
    formula: >-
      number ~ year + boat + tenders + hours + cos_12 + sin_12 + cos_6 + sin_6
      + moon + moon_advanced + wind_north + I(wind_north^2) + wind_east + I(wind_east^2)

ages:
  file: ../resources/spanish_mackerel/fish.csv
  columns:
    {date: Date, sector: Sector, sex: Sex, length: Total length, increments: Increments, edge: Edge}
  where: year <= 2004                 # the 12 fish of April 2007 are too few
  length_bin: 2                       # cm
  by_sex: {female: [F], male: [M]}    # adds the series commercial_female and commercial_male
  age_groups:
    edges: {new: [0], intermediate: [1, 2], wide: [3]}
    seasons:
      - months: [10, 11]              # a wide edge is about to show this year's increment
        add: {new: 0, intermediate: 0, wide: 1}
        without_edge: {new: 0.57, intermediate: 0.20, wide: 0.23}   # none was recorded in 2000
      - months: [4]                   # a new edge already shows next year's
        add: {new: -1, intermediate: 0, wide: 0}
    youngest: 1
  catch_curve: {first_age: 3, last_age: 7, methods: [regression, chapman_robson]}

model:
  ages: {first: 1, last: 25, plus_group: false}
  natural_mortality: {prior: normal, mean: 0.3, sd: 0.06}
  growth: {asymptotic_length: 160.32, rate: 0.133, age_at_zero_length: -5.781, length_sd: 6.2}
  weight: {coefficient: 2.96e-6, exponent: 3.148}
  males:
    growth: {asymptotic_length: 159.95, rate: 0.081, age_at_zero_length: -9.926, length_sd: 5.2}
    weight: {coefficient: 4.224e-6, exponent: 3.068}
  # Published as -10.349 + 0.0128 x fork length (mm), where total length (cm) = 4.274 + 1.06 x fork.
  maturity: {intercept: -10.865106, slope: 0.1207547}
  fecundity: {polynomial: [0, -0.008858, 0.000124]}     # gonad weight (kg)
  recruitment:
    r0: {prior: log_uniform, low: 2.0e+4, high: 5.0e+6}
    compensation_ratio: {prior: lognormal, median: 4, log_sd: 1, shift: 1}
    lag: 1
  selectivity:
    troll:
      form: logistic
      age_50: {prior: lognormal, median: 1.5, log_sd: 0.5}
      width: {prior: lognormal, median: 1, log_sd: 0.5}
  fleets:
    troll: {catch: base, selectivity: troll}
  indices:
    catch_rate: {series: glm_b, selectivity: troll, timing: mid_catch, catchability: median,
                 sigma: {min: 0}}     # from the residuals, as published, and not from the cvs
  age_compositions:
    females: {series: commercial_female, fleet: troll, sex: female}
    males: {series: commercial_male, fleet: troll, sex: male}
  length_compositions:                # the lengths of 2000 to 2002 are in those years' ages too
    females: {series: commercial_female, fleet: troll, sex: female,
              bins: &bins {first: 80, last: 140, width: 4}}
    males: {series: commercial_male, fleet: troll, sex: male, bins: *bins}
  reference_points:
    target: {depletion: 0.6, basis: exploitable}
    limit: {depletion: 0.2, basis: exploitable}
    catch_rate: {index: catch_rate, catch_unit: fish}   # so effort is in operation-days

scenarios:
  analysis:
    analysis_1: {}
    analysis_2: {natural_mortality: 0.3}
    analysis_3: {indices: {catch_rate: {series: glmm}}}
    analysis_4: {fleets: {troll: {catch: inflated}}}
    # The same four with every parameter fixed at Table 8. Their MSY rests on no simulated input.
    published_1:
      natural_mortality: 0.447
      recruitment: {r0: 167000, compensation_ratio: 2.218}
      selectivity: {troll: {age_50: 1.562, width: 0.816}}
    published_2:
      natural_mortality: 0.3
      recruitment: {r0: 78000, compensation_ratio: 5.815}
      selectivity: {troll: {age_50: 1.508, width: 0.82}}
    published_3:
      natural_mortality: 0.396
      recruitment: {r0: 112000, compensation_ratio: 4.432}
      selectivity: {troll: {age_50: 1.561, width: 0.829}}
      indices: {catch_rate: {series: glmm}}
    published_4:
      natural_mortality: 0.456
      recruitment: {r0: 259000, compensation_ratio: 2.137}
      selectivity: {troll: {age_50: 1.569, width: 0.822}}
      fleets: {troll: {catch: inflated}}

pooling:                              # fixed values are no posterior, so only the fits are pooled
  weights:
    analysis: {published_1: 0, published_2: 0, published_3: 0, published_4: 0}
