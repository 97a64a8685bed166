# Two species that are landed under one code. The catch history and the indices under tables are
# the published ones. The sections after them show how such series are made, on simulated tows.
title: New Zealand jack mackerels, JMA 7
about:
  source: >-
    Method, catch history, published indices and totals from Taylor (1999), New Zealand Fisheries
    Assessment Research Document 99/54.
  simulated:
    - tows and vessels (scaled to the published tows and tonnes)
    - observers' samples
    - the species proportions and every series named simulated, which come from those
  assumed:
    - the prior on r0
    - the sigma of the robust likelihood

fishing_year: {first_month: 10, named_by: second_year}  # 1997 is October 1996 to September 1997

tables:
  catch: ../resources/jack_mackerel/catch.csv
  index: ../resources/jack_mackerel/index.csv
  at_age: ../resources/jack_mackerel/at_age.csv

logbooks:
  trawl:                              # a row a tow that targeted jack mackerel
    file: ../resources/jack_mackerel/tows/tows_*.csv
    columns:
      vessel: Vessel
      date: Date
      finish_hour: FinishHour
      minutes: Minutes
      gear: Gear
      latitude: Lat
      longitude: Lon
      wingspread: Wingspread          # m
      headline: Headline              # m
      speed: Speed                    # knots
      depth: BottomDepth
      rope_depth: RopeDepth
      total_catch: TotalKg
      catch: JmaKg
      jack_mackerel: JmaKg            # read again, since each species gets only its share of catch
    drop_duplicates: true
    ranges:
      speed: {min: 3.5, max: 6.5}
      headline: {max: 130}
      wingspread: {max: 330}
    join:
      - file: ../resources/jack_mackerel/vessels.csv
        columns: {vessel: Vessel, nation: Nation, built: Built, crew: Crew, kilowatts: Kilowatts,
                  length: Length, breadth: Breadth, draught: Draught, tonnage: Tonnage}
        by: [vessel]
    derive:
      distance: speed * minutes / 60  # nautical miles
      rate: catch / distance
      bycatch: total_catch - jack_mackerel
      clearance: depth - rope_depth
      vessel_age: 1998 - built
      volume: length * breadth * draught
    exclude:
      bottom trawls too high to be true: gear == "BT" and headline > 20

species_proportions:
  observers:
    species: [JMD, JMM, JMN]          # Trachurus declivis, T. murphyi and T. novaezelandiae
    period: quarter
    samples:
      file: ../resources/jack_mackerel/observers.csv
      columns: {trip: Trip, tow: Tow, date: Date, species: Species, sample_weight: SampleKg,
                tow_catch: TowKg}
      catch_unit: kg
      ignore: [EMA]                   # blue mackerel
    logbook: trawl
    shares: {simulated_declivis: [JMD], simulated_novaezelandiae: [JMN]}

catch_rates:                          # each constant is 1 % of the series' least rate above zero
  simulated_declivis_summer: &summer
    logbook: simulated_declivis
    where: month >= 11 or month <= 4
    family: gaussian
    formula: log(rate + 0.016) ~ year
    stepwise:
      candidates: [month, "poly(latitude, 4)", "poly(longitude, 4)", moon, bycatch, depth, speed,
                   nation, I(vessel_age), crew, kilowatts, length, breadth, draught, tonnage, volume,
                   gear, wingspread, headline, clearance, finish_hour]
  simulated_declivis_winter: &winter
    <<: *summer
    where: month >= 5 and month <= 10
    formula: log(rate + 0.0063) ~ year
    diagnostics: false                # the four share their candidates, so the first shows these
  simulated_novaezelandiae_summer:
    <<: *summer
    logbook: simulated_novaezelandiae
    formula: log(rate + 0.0027) ~ year
    diagnostics: false
  simulated_novaezelandiae_winter:
    <<: *winter
    logbook: simulated_novaezelandiae
    formula: log(rate + 0.00052) ~ year

model:                                # stock reduction of T. declivis, on the published series
  ages: {first: 1, last: 27, plus_group: false}
  natural_mortality: 0.18
  growth: {asymptotic_length: 46, rate: 0.28, age_at_zero_length: -0.4}
  weight: {coefficient: 2.3e-5, exponent: 2.84}
  maturity: {column: declivis_mature}
  female_share: 0.5                   # r0 counts both sexes, so it is twice the report's
  recruitment:
    r0: {prior: log_uniform, low: 1.0e+7, high: 2.0e+9}
    steepness: 0.924                  # the mean of related species
    lag: 1
  selectivity:
    trawl: {form: table, column: declivis_recruited}
  catch_method: start_of_year
  fleets:
    trawl: {catch: declivis, selectivity: trawl}
  indices:
    summer: {series: declivis_summer, selectivity: trawl, timing: start_of_year,
             likelihood: sum_of_squares}
    winter: {series: declivis_winter, selectivity: trawl, timing: start_of_year,
             likelihood: sum_of_squares}
  harvest_cap: {threshold: 0.95, catch_sigma: 0.01}     # the stock must give every catch
  reference_points: {mcy_and_cay: true}

scenarios:
  species:
    declivis: {}
    novaezelandiae:
      growth: {asymptotic_length: 36, rate: 0.3, age_at_zero_length: -0.65}
      weight: {coefficient: 2.8e-5}
      maturity: {column: novaezelandiae_mature}
      selectivity: {trawl: {column: novaezelandiae_recruited}}
      fleets: {trawl: {catch: novaezelandiae}}
      indices: {summer: {series: novaezelandiae_summer}, winter: {series: novaezelandiae_winter}}
  likelihood:
    sum_of_squares: {}
    robust:                           # the report does not print its sigma
      indices: {summer: &robust {likelihood: robust, sigma: 1.0}, winter: *robust}

pooling: {apart: [species]}           # two stocks, so each has its own status and advice
sampling: {starts: 40}                # the report found that its answer depended on the start
diagnostics:                          # profiles of all four
  scenarios: [declivis+robust, novaezelandiae+sum_of_squares, novaezelandiae+robust]
