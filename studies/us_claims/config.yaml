# US farm policies in eight books, each year rated from earlier ones and set against its claims.
seed: 1
data_dir: ../data
studies:
  iowa_corn: &corn
    title: Iowa corn
    series:
      yield: {file: claims/iowa_corn_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: &corn_price {file: us/corn_price_harvest.csv, relative_to: us/corn_price_projected.csv, margins: [lognormal]}
    farms: {claims: claims/iowa_corn_claims.csv.gz, target_loss_ratio: 0.88}
    years: [1960, 2019]
    rating_year: next
    pairs: {x: yield, y: price}
    copulas: [gaussian, frank]
    gof: null
    uncertainty: {selected: false}
    backtest: {first_year: 2005}
    contracts:
      yp: &corn_yp {type: yield, title: Yield protection, insures: farm, coverage: [0.75, 0.85], expected: approved}
      rp: {<<: *corn_yp, type: revenue, title: Revenue protection, volatility: us/corn_volatility.csv, harvest_price: true}
      hpe: {<<: *corn_yp, type: revenue, title: Harvest price excluded, volatility: us/corn_volatility.csv, price_cap: 2}
  iowa_soy: &soy
    <<: *corn
    title: Iowa soybeans
    series:
      yield: {file: claims/iowa_soy_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: &soy_price {file: us/soy_price_harvest.csv, relative_to: us/soy_price_projected.csv, margins: [lognormal]}
    farms: {claims: claims/iowa_soy_claims.csv.gz, target_loss_ratio: 0.88}
    contracts:
      yp: &soy_yp {type: yield, title: Yield protection, insures: farm, coverage: [0.75, 0.85], expected: approved}
      rp: {<<: *soy_yp, type: revenue, title: Revenue protection, volatility: us/soy_volatility.csv, harvest_price: true}
      hpe: {<<: *soy_yp, type: revenue, title: Harvest price excluded, volatility: us/soy_volatility.csv, price_cap: 2}
  illinois_corn:
    <<: *corn
    title: Illinois corn
    series:
      yield: {file: claims/illinois_corn_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: *corn_price
    farms: {claims: claims/illinois_corn_claims.csv.gz, target_loss_ratio: 0.88}
  illinois_soy:
    <<: *soy
    title: Illinois soybeans
    series:
      yield: {file: claims/illinois_soy_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: *soy_price
    farms: {claims: claims/illinois_soy_claims.csv.gz, target_loss_ratio: 0.88}
  missouri_corn:
    <<: *corn
    title: Missouri corn
    series:
      yield: {file: claims/missouri_corn_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: *corn_price
    farms: {claims: claims/missouri_corn_claims.csv.gz, target_loss_ratio: 0.88}
  missouri_soy:
    <<: *soy
    title: Missouri soybeans
    series:
      yield: {file: claims/missouri_soy_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: *soy_price
    farms: {claims: claims/missouri_soy_claims.csv.gz, target_loss_ratio: 0.88}
  minnesota_corn:
    <<: *corn
    title: Minnesota corn
    series:
      yield: {file: claims/minnesota_corn_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: *corn_price
    farms: {claims: claims/minnesota_corn_claims.csv.gz, target_loss_ratio: 0.88}
  minnesota_soy:
    <<: *soy
    title: Minnesota soybeans
    series:
      yield: {file: claims/minnesota_soy_yield.csv, unit: bu/acre, trend: linear, scaling: auto}
      price: *soy_price
    farms: {claims: claims/minnesota_soy_claims.csv.gz, target_loss_ratio: 0.88}
