# Cover against a late wet season in East Java's 38 regencies and cities, from a CHIRPS grid.
seed: 1981
data_dir: ../data
studies:
  east_java_grid:
    title: Planting rain in East Java, from a grid
    boundaries: east_java/regencies.shp
    series:
      planting_rain:
        file: east_java/chirps_monthly.nc
        unit: mm
        months: [10, 11, 12]
        aggregate: sum
        margins: [normal, gamma, weibull]
    contracts:
      # Each regency gets the trigger that makes its premium 5%.
      late_rains:
        type: index
        title: Late rains cover
        series: planting_rain
        exit: 150
        target_rate: 0.05
        sum_insured: 6000000
        currency: Rp
        area_unit: ha
    uncertainty: {selected: false}
    portfolio: {contract: late_rains, simulations: 20000}
