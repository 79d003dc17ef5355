# A policy in phases for soybeans at one gauge in western Paraná, over New Year.
seed: 1976
data_dir: ../data
studies:
  santa_helena:
    title: Rain cover for soybeans in Santa Helena
    regions: [Santa Helena]
    series:
      # The season is counted from the sowing rain. It ends in the next year, and belongs to that.
      pod_rain:
        title: rain while pods fill
        file: parana/santa_helena_rain_daily.csv.gz
        unit: mm
        onset: {between: ["09-20", "10-31"], total: 30, over_days: 3, days: [56, 115]}
        aggregate: sum
        daily_cap: 50
        margins: [gamma, weibull]
      dry_spell:
        title: the longest dry spell
        file: parana/santa_helena_rain_daily.csv.gz
        unit: mm
        dates: ["12-01", "02-10"]
        aggregate: longest_run
        below: 5
        margins: [gamma, lognormal]
      harvest_storm:
        title: the worst storm at harvest
        file: parana/santa_helena_rain_daily.csv.gz
        unit: mm
        dates: ["02-01", "03-10"]
        aggregate: max
        rolling_days: 5
        margins: [gamma, lognormal]
      yield: {file: parana/soy_yield.csv, unit: kg/ha, trend: auto, scaling: auto, margins: auto}
    copulas: [gaussian, frank, clayton]
    contracts:
      soy:
        type: combined
        title: Rain cover
        sum_insured: 4000
        currency: R$
        area_unit: ha
        target_rate: 0.08
        parts:
          pods: {title: Pod filling, series: pod_rain, trigger: 200, exit: 60, limit: 3000}
          spell: {title: Dry spell, series: dry_spell, peril: excess, trigger: 20, exit: 40, limit: 2000}
          storm: {title: Harvest storm, series: harvest_storm, peril: excess, trigger: 170, exit: 270, limit: 800}
    uncertainty: {selected: false}
    basis_risk: {contract: soy, protects: yield}
