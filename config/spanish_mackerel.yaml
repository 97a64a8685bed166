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
