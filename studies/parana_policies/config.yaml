# Paraná's subsidised policies of 2024 on second-crop maize, quoted beside what insurers charged.
# No farm records or claims come with them, so the spread is stated, and tried at three values.
seed: 1
data_dir: ../data
studies:
  spread_20: &maize
    title: Second-crop maize policies, with a farm spread of 20%
    years: [2000, 2023]
    rating_year: 2024
    series:
      # Both maize crops together, while the policies insure the second alone.
      yield: {file: parana/maize_yield.csv, unit: kg/ha, trend: linear, scaling: auto, margins: [normal]}
    farms: {spread: 0.2}
    contracts:
      maize:
        type: yield
        insures: farm
        coverage: [0.65]
        currency: R$
        subsidy: 0.4
        loads: {safety: 0.2, administration: 0.2, commission: 0.1, profit: 0.1}
    uncertainty: {selected: false}
    policies:
      file: parana/policies_2024.csv.gz
      where: {crop: Milho 2ª safra}
      columns: {contract: null}     # `product` says how the liability was valued
    figures: {small_study: 0, formats: [png]}
  spread_10:
    <<: *maize
    title: Second-crop maize policies, with a farm spread of 10%
    farms: {spread: 0.1}
  spread_30:
    <<: *maize
    title: Second-crop maize policies, with a farm spread of 30%
    farms: {spread: 0.3}
