# Tail dependence of June rain, on three panels near the Iowa paper's own. See docs/replication.md.
seed: 2010
data_dir: ../data
studies:
  iowa_divisions:
    title: June rain in Iowa's climate divisions
    years: [1954, 2008]
    series:
      rain: {file: iowa/division_rain.csv, unit: in, months: [6], aggregate: sum, trend: none, margins: [lognormal]}
    pairs: {x: rain, y: rain, neighbours: iowa/division_neighbours.csv}
    copulas: [gaussian, t, frank, clayton, gumbel]
    inference: [ranks, parametric]
    gof: {tests: [cvm, kendall, kernel], replicates: 1000}
    replicates_paper: {paper: iowa_tails}
  iowa_division_distances:
    title: June rain in Iowa's climate divisions, by distance
    years: [1954, 2008]
    series:
      # The outlines are of counties. Those of one division count once, at their middle.
      rain: {file: iowa/division_rain.csv, lookup: iowa/county_division.csv, unit: in, months: [6], aggregate: sum, trend: none, margins: [lognormal]}
    boundaries: iowa/boundaries.geojson
    distance: {}
  iowa_stations:
    title: June rain at Iowa gauges
    series:
      rain: {file: iowa/station_rain_daily.csv, unit: mm, months: [6], aggregate: sum, trend: none, margins: [lognormal, gamma]}
    pairs: {x: rain, y: rain, neighbours: iowa/station_neighbours.csv}
    copulas: [gaussian, t, frank, clayton, gumbel]
    inference: [ranks, parametric]
    gof: {tests: [cvm, kendall, kernel], replicates: 1000}
    distance: {coordinates: iowa/stations.csv}
    replicates_paper: {paper: iowa_tails}
  wisconsin:
    title: June rain in Wisconsin's counties
    series:
      rain: {file: wisconsin/county_rain.csv, unit: in, months: [6], aggregate: sum, trend: none, margins: [lognormal, gamma]}
    pairs: {x: rain, y: rain, neighbours: wisconsin/neighbours.csv}
    copulas: [gaussian, t, frank, clayton, gumbel]
    t_df: 4
    inference: [ranks]
    gof: {tests: [cvm], replicates: 1000}
    boundaries: wisconsin/boundaries.geojson
    distance: {}
    contracts:
      drought: {type: index, series: rain, trigger: 2.5, exit: 1.0}
    uncertainty: {selected: false}
    replicates_paper: {paper: iowa_tails}
