# Revenue in three dimensions: yield, world price and exchange rate, beside the producer price.
seed: 2019
data_dir: ../data
studies:
  parana_export:
    title: Paraná soybeans at the world price
    regions: [Toledo, Cascavel, Guarapuava, Castro]
    years: [1995, 2023]           # from the first whole year of the real
    series:
      yield: {file: parana/soy_yield.csv, unit: kg/ha, trend: linear, margins: [normal, skew_normal, weibull]}
      price:
        file: parana/soy_price.csv
        unit: R$/60 kg
        months: &harvest [3, 4, 5]
        deflator: &deflator {file: parana/igp_di.csv, base: 2014}
        trend: linear
        margins: [lognormal]
      # Only the exchange rate is deflated, so that the product of the two is in constant R$.
      world_price: {file: parana/world_soy_price.csv, unit: US$/t, months: *harvest, trend: linear, margins: [lognormal]}
      exchange_rate:
        file: parana/brl_per_usd.csv
        unit: R$/US$
        months: *harvest
        deflator: *deflator
        trend: linear
        margins: [lognormal]
    pairs: {x: yield, y: price}
    inference: [ranks, parametric]
    # The world price and the exchange rate wander. This study compares models of the whole record;
    # to quote a rate for next season, give `export` the key `expected: forecast`.
    contracts:
      local: {type: revenue, title: At the producer price, coverage: &coverage [0.6, 0.7, 0.8], projected_price: 0.016666667}   # bags in a kg
      export: {type: revenue, title: At the world price, price: [world_price, exchange_rate], coverage: *coverage, projected_price: 0.001}
    uncertainty: {selected: false}
