# Revenue cover in every US corn county, with intervals, twenty years of backtest and the book.
seed: 1
data_dir: ../data
studies:
  us_revenue:
    title: US county corn revenue
    years: [1960, 2019]
    min_observations: 30
    rating_year: next
    series:
      # The zeros in this file stand for years that were not reported.
      yield: {file: us/corn_yield.csv, missing: ["0.0"], unit: bu/acre, trend: linear, margins: [normal, weibull]}
      price:                      # harvest price over projected price
        file: us/corn_price_harvest.csv
        relative_to: us/corn_price_projected.csv
        margins: [lognormal]
    pairs: {x: yield, y: price}
    copulas: [gaussian, frank]
    inference: [ranks]
    gof: null
    neighbours: us/neighbours.csv
    boundaries: us/boundaries.geojson
    contracts:
      revenue: {type: revenue, coverage: [0.7, 0.9]}
    uncertainty: {replicates: 200}
    backtest: {first_year: 2000}
    portfolio: {contract: revenue, coverage: 0.9}
