# Does area-yield cover help the rice farmers of ten Tanzanian zones? After reagro's case study.
seed: 2003
data_dir: ../data
studies:
  tanzania:
    title: Tanzanian rice farms under area-yield cover
    min_observations: 10
    series:
      yield: {file: tanzania/zone_yield.csv, unit: kg/ha, margins: [normal, gamma]}
    farms: {yields: tanzania/farm_yield.csv}
    contracts:
      # Pays the shortfall of the zone's yearly median below 90% of the median of all its records.
      zone_cover:
        type: yield
        coverage: [0.9]
        expected_yield: {file: tanzania/farm_yield.csv, aggregate: median}
        market_price: 0.23
        price_unit: $/kg
    uncertainty: {selected: false}
    basis_risk:
      contract: zone_cover
      premium: 10.92
      risk_aversion: 1.5
      other_income: 0
      least_income: 1
