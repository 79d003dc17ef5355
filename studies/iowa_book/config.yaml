# Iowa's corn and soybean policies of 2019 as one book, rated for the next year and reinsured.
# The treaties are examples, and not those of any insurer.
seed: 1
data_dir: ../data
studies:
  corn: &corn
    title: Iowa corn
    series:
      yield: {file: claims/iowa_corn_yield.csv, unit: bu/acre, trend: linear, scaling: auto, margins: [normal]}
      price: {file: us/corn_price_harvest.csv, relative_to: us/corn_price_projected.csv, margins: [lognormal]}
    farms: {claims: claims/iowa_corn_claims.csv.gz, target_loss_ratio: 0.88}
    years: [1960, 2019]
    rating_year: next
    pairs: {x: yield, y: price}
    copulas: [gaussian, frank]
    gof: null
    uncertainty: {selected: false}
    backtest: {first_year: 2005}
    contracts:
      yp: &corn_yp
        type: yield
        title: Yield protection
        insures: farm
        coverage: [0.8]
        expected: approved
        currency: $
        # A loss ratio of 0.88, as USDA aims for. Its premiums carry no expenses.
        loads: {safety: 0.136, administration: 0, commission: 0, profit: 0}
      rp: {<<: *corn_yp, type: revenue, title: Revenue protection, volatility: us/corn_volatility.csv, harvest_price: true}
      hpe: {<<: *corn_yp, type: revenue, title: Harvest price excluded, volatility: us/corn_volatility.csv, price_cap: 2}
    # A row is a county's policies of one plan and coverage level. Each counts as a farm.
    policies: &corn_policies
      file: claims/iowa_corn_claims.csv.gz
      where: {time: 2019}
      columns: {farms: policies}
    figures: {small_study: 0, formats: [png]}
  soy:
    <<: *corn
    title: Iowa soybeans
    series:
      yield: {file: claims/iowa_soy_yield.csv, unit: bu/acre, trend: linear, scaling: auto, margins: [normal]}
      price: {file: us/soy_price_harvest.csv, relative_to: us/soy_price_projected.csv, margins: [lognormal]}
    farms: {claims: claims/iowa_soy_claims.csv.gz, target_loss_ratio: 0.88}
    contracts:
      yp: *corn_yp
      rp: {<<: *corn_yp, type: revenue, title: Revenue protection, volatility: us/soy_volatility.csv, harvest_price: true}
      hpe: {<<: *corn_yp, type: revenue, title: Harvest price excluded, volatility: us/soy_volatility.csv, price_cap: 2}
    policies: {<<: *corn_policies, file: claims/iowa_soy_claims.csv.gz}
books:
  iowa:
    title: Iowa corn and soybeans
    studies: [corn, soy]
    simulations: 20000
    treaties:
      - {type: quota_share, share: 0.3, commission: 0.05}
      - {type: stop_loss, attachment: 1.5, exhaustion: 5}
    capital: {level: 0.995, cost: 0.06}
