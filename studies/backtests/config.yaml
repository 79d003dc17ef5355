# The recommended rate out of sample, on revenue in Paraná and on yields in India and six US states.
seed: 2012
data_dir: ../data
studies:
  parana_soybeans:
    title: Paraná soybeans
    series:
      yield: {file: parana/soy_yield.csv, unit: kg/ha, trend: linear, margins: &margins [normal, skew_normal, weibull]}
      price:
        file: parana/soy_price.csv
        unit: R$/60 kg
        months: [3, 4, 5]
        deflator: {file: parana/igp_di.csv, base: 2014}
        trend: quadratic
        margins: [lognormal]
    pairs: {x: yield, y: price}
    copulas: [gaussian, frank]
    inference: [parametric]
    gof: null
    neighbours: parana/neighbours.csv
    boundaries: parana/boundaries.geojson
    contracts:
      yield: &yield_cover {type: yield, coverage: [0.7, 0.9]}
      revenue: {type: revenue, coverage: [0.7, 0.9]}
    uncertainty: {selected: false}
    backtest: {first_year: 2005}
  gujarat_groundnut:
    title: Gujarat groundnut
    series:
      yield: {file: gujarat/groundnut_yield.csv, unit: kg/ha, trend: linear, scaling: additive, margins: [normal, gamma, weibull]}
    contracts: {yield: *yield_cover}
    uncertainty: {selected: false}
    backtest: {first_year: 1990}
  indiana_corn: &corn
    regions: "18*"
    years: [1960, 2019]
    min_observations: 20
    rating_year: next
    series:
      # The zeros in this file stand for years that were not reported.
      yield: {file: us/corn_yield.csv, missing: ["0.0"], unit: bu/acre, trend: linear, scaling: auto, margins: *margins}
    neighbours: us/neighbours.csv
    contracts: {yield: *yield_cover}
    uncertainty: {selected: false}
    backtest: {first_year: 1990}
  minnesota_corn: {<<: *corn, regions: "27*"}
  missouri_corn: {<<: *corn, regions: "29*"}
  nebraska_corn: {<<: *corn, regions: "31*"}
  north_carolina_corn: {<<: *corn, regions: "37*"}
  wisconsin_corn: {<<: *corn, regions: "55*"}
