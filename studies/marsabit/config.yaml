# Does cover on the greenness of the range pay Marsabit's herders when their animals die?
seed: 2008
data_dir: ../data
studies:
  marsabit:
    title: Marsabit's herds under NDVI cover
    series:
      # Composites of 8 days. Clouds hide some of them.
      long:
        title: greenness in the long season
        file: marsabit/ndvi_8day.csv
        dates: ["03-01", "09-30"]
        max_missing: 0.5
        z_score: [2001, 2015]
        margins: [normal, skew_normal]
      short:
        title: greenness in the short season
        file: marsabit/ndvi_8day.csv
        dates: ["10-01", "02-29"]
        lag: -1     # The survey dates this season by the year in which it begins.
        max_missing: 0.5
        z_score: [2001, 2015]
        margins: [normal, skew_normal]
    farms:
      yields:
        file: marsabit/herd_mortality.csv
        columns: {region: sublocation, value: mortality_rate}
    contracts:
      # From the normal's 20% quantile to its 1%, on 100 of a herd's value.
      long_cover: {type: index, title: Long season, series: long, trigger: -0.842, exit: -2.326, sum_insured: 100}
      short_cover: {type: index, title: Short season, series: short, trigger: -0.842, exit: -2.326, sum_insured: 100}
    uncertainty: {selected: false}
    basis_risk:
      contract: long_cover
      seasons: {LRLD: long_cover, SRSD: short_cover}
      is_loss: true
      price: 100
