# A starter, to edit into your own assessment:
#   1. Replace the tables in resources/my_stock/ with yours.
#   2. Change the biology, the fleets and the indices below.
#   3. Run `stockflow check config/my_stock.yaml`, and then `snakemake --cores 2`.
# This file's name names its folder of results. If you rename it, change config.yaml too.
# To begin from raw logbooks, see `stockflow init FOLDER --example spotted_mackerel`.

title: My stock
about:                                  # the report opens with this
  simulated: [catch, survey index, weight and maturity at age]    # remove once the data are yours

tables:                                 # CSV or workbooks; paths are relative to this file
  catch: ../resources/my_stock/catch.csv      # series, year, catch (t), with no year left out
  index: ../resources/my_stock/index.csv      # series, year, value, and cv if it is known
  at_age: ../resources/my_stock/at_age.csv    # age, and any columns that are named below
  # ages: ../resources/my_stock/ages.csv      # series, year, age, count

# A parameter that is a number is fixed. One that is a prior is estimated.
model:
  ages: {first: 1, last: 10, plus_group: true}
  natural_mortality: 0.25               # a year
  weight: {column: weight}              # kg
  maturity: {column: maturity}
  recruitment:
    r0: {prior: log_uniform, low: 2.0e+5, high: 2.0e+7}    # unfished recruits, in numbers
    steepness: 0.75
    lag: 1                              # years from spawning to the first age
    # deviations: {sd: 0.4}             # recruitment that varies from year to year
  selectivity:                          # named curves, for fleets and indices to use
    trawl: {form: logistic, age_50: 3, width: 1.5}         # 95 % at age_50 + width
  fleets:
    trawl: {catch: trawl, selectivity: trawl}              # catch names a series of the table
  indices:
    survey: {series: survey, selectivity: trawl, timing: start_of_year}

# Each level is a patch on the model, and the first is the base case.
# With several axes, every combination of their levels is fitted.
scenarios:
  mortality:
    usual: {}
    high: {natural_mortality: 0.3}

# The advised catch is the first rule's, lowered until it meets the risk. These are the defaults.
# advice:
#   rules: [{lower: 0.2, upper: 0.6, harvest_rate: target}]    # shares of unfished biomass
#   limit_risk: 0.1                     # of being below the limit, in any one year

# projections:
#   until: last + 10                    # ten years after the last catch
#   catch: {trawl: [200, 300, 400]}     # tonnes a year: three futures
