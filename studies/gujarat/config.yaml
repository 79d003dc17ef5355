# Does a monsoon rainfall index protect groundnut growers in Gujarat's districts?
seed: 1966
data_dir: ../data
studies:
  gujarat:
    title: Gujarat groundnut against monsoon rain
    series:
      rain:
        title: monsoon rain
        file: gujarat/rain.csv
        unit: mm
        months: [6, 7, 8, 9]
        aggregate: sum
        margins: [gamma, lognormal, weibull]
      yield:
        title: groundnut yield
        file: gujarat/groundnut_yield.csv
        unit: kg/ha
        trend: linear
        margins: [normal, gamma, weibull]
    pairs: {x: rain, y: yield}
    copulas: [gaussian, t, frank, clayton, gumbel]
    inference: [ranks, parametric]
    contracts:
      # Pays in the driest 3 seasons of 10, and in full in the driest 1 of 20.
      monsoon: {type: index, title: Monsoon cover, series: rain, quantiles: true, trigger: 0.3, exit: 0.05}
    uncertainty: {selected: false}
    basis_risk: {contract: monsoon}
