# Drought and heat cover for corn, from one gauge in each of 39 counties of Illinois and Iowa.
seed: 1985
data_dir: ../data
studies:
  cornbelt:
    title: Weather cover for corn in Illinois and Iowa
    years: [1985, 2014]
    series:
      summer_rain:
        file: cornbelt/rain_daily.csv.gz
        unit: mm
        dates: ["06-01", "08-31"]
        aggregate: sum
        max_missing: 0.1
        margins: [gamma, weibull]
      heat:
        file: cornbelt/tmax_daily.csv.gz
        unit: °C
        dates: ["06-01", "08-31"]
        aggregate: degree_days
        above: 30
        max_missing: 0.1
        margins: [gamma, weibull]
        zeros: point_mass
      yield: {file: cornbelt/corn_yield.csv, unit: bu/acre, trend: linear, scaling: auto, margins: auto}
    copulas: [gaussian, frank]
    contracts:
      # Each pays in the worst quarter of a county's years, and in full in the worst 2%.
      rain: {type: index, series: summer_rain, quantiles: true, trigger: 0.25, exit: 0.02}
      rain_and_heat:
        type: combined
        sum_insured: 300
        parts:
          drought: {series: summer_rain, quantiles: true, trigger: 0.25, exit: 0.02, limit: 150}
          heat: {series: heat, peril: excess, quantiles: true, trigger: 0.75, exit: 0.98, limit: 150}
    basis_risk: {contract: rain_and_heat, protects: yield}
