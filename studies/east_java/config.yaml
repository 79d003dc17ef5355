# Rain against harvested rice area in East Java, after Handoyo et al. (2020). See docs/replication.md.
seed: 2020
data_dir: ../data
studies:
  east_java: &east_java
    title: Rain and rice in East Java
    regions: [Jawa Timur, Kabupaten Bangkalan, Kabupaten Bojonegoro, Kabupaten Jember, Kabupaten Ngawi]
    frequency: monthly
    series:
      rain: {file: east_java/rain.csv, unit: mm/day, lag: 3, trend: none, margins: [lognormal, weibull, gamma]}
      area: {file: east_java/rice_area.csv, unit: ha, trend: none, margins: [lognormal, weibull, gamma]}
    pairs: {x: rain, y: area}
    copulas: [gaussian, t]
    inference: [ranks]
    select: {copula: rmse}
    gof: {tests: [cvm], replicates: 1000}
    contracts:
      paper: {type: quartile_bands, sum_insured: 8000000, currency: Rp, interest: 0.06, interest_per: month, term_months: 4}
      as_printed: {type: quartile_bands, score: copula, sum_insured: 8000000, currency: Rp, interest: 0.06, interest_per: month, term_months: 4}
      # The expected payout of a real schedule, in mm/day.
      drought: {type: index, series: rain, trigger: 2.0, exit: 0.5, sum_insured: 8000000, currency: Rp, area_unit: ha, interest: 0.06, term_months: 4}
    uncertainty: {}
    replicates_paper: {paper: indonesia_index, stand_ins: {study area: Jawa Timur}}

  # The same without each calendar month's mean: what is left of the dependence beyond the season.
  east_java_anomalies:
    <<: *east_java
    title: Rain and rice in East Java, without the seasons
    series:
      rain: {file: east_java/rain.csv, unit: mm/day, lag: 3, remove_monthly_means: true, margins: [normal, skew_t]}
      area: {file: east_java/rice_area.csv, unit: ha, remove_monthly_means: true, margins: [normal, skew_t]}
    contracts: {}
    uncertainty: null
    replicates_paper: null
