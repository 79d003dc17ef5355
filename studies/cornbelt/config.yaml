# Drought and heat cover from one gauge in each of 39 counties of Illinois and Iowa, and designed covers.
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
        title: summer heat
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
      rain: {type: index, title: Drought cover, series: summer_rain, quantiles: true, trigger: 0.25, exit: 0.02}
      rain_and_heat:
        type: combined
        title: Drought and heat cover
        sum_insured: 300
        currency: $
        area_unit: acre
        parts:
          drought: {series: summer_rain, quantiles: true, trigger: 0.25, exit: 0.02, limit: 150}
          heat: {series: heat, peril: excess, quantiles: true, trigger: 0.75, exit: 0.98, limit: 150}
    uncertainty: {selected: false}
    basis_risk: {contract: rain_and_heat, protects: yield}
    design: &design
      protects: yield
      weather: {rain: cornbelt/rain_daily.csv.gz, tmax: cornbelt/tmax_daily.csv.gz}
      season: ["05-01", "09-30"]
      premium: 0.02
  cornbelt_soybeans:
    title: A designed cover for soybeans in the same counties
    years: [1985, 2014]
    series:
      yield: {file: cornbelt/soy_yield.csv, unit: bu/acre, trend: linear, scaling: auto, margins: auto}
    design: *design
  telangana_cotton:
    title: Cotton in Telangana, which no index of rain protects
    series:
      yield: {file: telangana/cotton_yield.csv, trend: linear, scaling: auto, margins: auto}
    design: {protects: yield, weather: {rain: telangana/rain_daily.csv.gz}, season: ["06-01", "11-30"], premium: 0.02}
