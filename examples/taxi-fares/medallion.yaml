name: taxi-fares

params:
  data: data # the folder of trip and fare files, zipped or not
  weather: data # the folder of the weather file
  cutoff: 2013-03-01 # the models learn from the trips before this moment

tables:
  bronze.trips:
    description: Trips, each once. A build loads only the files that are new.
    source: ${data}/trip_data_*.{zip,csv}
    key: &trip [medallion, hack_license, pickup_datetime]

  bronze.fares:
    description: What each trip cost.
    source: ${data}/trip_fare_*.{zip,csv}
    key: *trip

  bronze.weather:
    source: ${weather}/*weather*.csv

  silver.trips:
    description: Real trips with their fares, and the zone of each end.
    sql: sql/trips.sql
    expect:
      - { check: trip_time_in_secs > 0, on_fail: drop }
      - { check: trip_distance > 0, on_fail: drop }
      - { check: pickup_latitude <> 0 AND pickup_longitude <> 0, on_fail: drop }
      - name: starts near New York
        check: pickup_latitude BETWEEN 40 AND 42 AND pickup_longitude BETWEEN -75 AND -73
        on_fail: drop
    kmeans:
      pickup_zone: { columns: [pickup_latitude, pickup_longitude], k: 20 }
      dropoff_zone: { columns: [dropoff_latitude, dropoff_longitude], k: 20 }

  gold.trips:
    description: What the models start from. It has no part of the total, and no trip time.
    sql: sql/model_trips.sql

  # Feature tables. Their keys are times and places, so a trip that is yet to be made finds them too.
  gold.time_features:
    sql: sql/time_features.sql
    key: [pickup_hour]

  gold.pickup_zones:
    description: The zone of each square kilometre, as text, since the numbers have no order.
    sql: sql/pickup_zones.sql
    key: [pickup_cell]

  gold.dropoff_zones:
    sql: sql/dropoff_zones.sql
    key: [dropoff_cell]

  gold.weather:
    description: Each airport's hourly weather, from the moment when it was known.
    sql: sql/weather.sql
    key: [airport]
    timestamp: known_at

  gold.comparison:
    description: The three models on the trips after the cutoff.
    sql: sql/comparison.sql

models:
  full_trip: &fare
    description: The total, knowing the distance and how it is paid.
    table: gold.trips
    where: pickup_datetime < '${cutoff}'
    lookups:
      - { table: gold.time_features }
      - { table: gold.pickup_zones }
      - { table: gold.dropoff_zones }
    task: regression
    target: total_amount
    key: *trip
    exclude: [pickup_hour, pickup_cell, dropoff_cell, airport]
    # A quote is for a later trip, so the test is too. The model then learns from those trips as well.
    split: { time: pickup_datetime }
    refit: true
    learners:
      gradient_boosting:
        n_estimators: 100
        learning_rate: { min: 0.04, max: 0.2, log: true }
        max_leaves: { min: 6, max: 30 }
        min_samples_leaf: { min: 5, max: 30 }
    search: { method: random, trials: 5 }
    gates: ['rmse < 0.6 * baseline_rmse', 'rmse <= production.rmse * 1.02', 'serious_findings == 0']
    promote: auto
    score: {}

  with_weather:
    <<: *fare # all of the above, but for what follows
    description: The same, and the weather at the nearest airport.
    lookups:
      - { table: gold.time_features }
      - { table: gold.pickup_zones }
      - { table: gold.dropoff_zones }
      - { table: gold.weather, as_of: pickup_datetime }

  before_boarding:
    <<: *fare
    description: The total, from what is known at the kerb. This is the one to serve.
    exclude: [pickup_hour, pickup_cell, dropoff_cell, airport, trip_distance, payment_type]
    monitor: { where: "pickup_datetime >= '${cutoff}'" }
    serve: {}

dashboards:
  Fares:
    description: What trips cost, and how much it helps to know more about them.
    charts:
      - title: Trips
        sql: SELECT count(*) FROM gold.trips
      - title: Dropped by expectations
        sql: SELECT count(*) FROM silver.trips__dropped
      - title: Mean total ($)
        sql: SELECT avg(total_amount)::DECIMAL(9, 2) FROM gold.trips
      - title: Error of each model after the cutoff ($)
        sql: SELECT model, mae, rmse FROM gold.comparison ORDER BY rmse DESC
      - title: Mean total through the day
        sql: SELECT hour(pickup_datetime) AS hour, avg(total_amount) AS total FROM gold.trips GROUP BY ALL
      - title: Pickup zones, for 2,000 trips
        sql: |
          SELECT pickup_longitude, pickup_latitude, 'zone ' || pickup_zone AS zone
          FROM silver.trips
          ORDER BY hash(medallion, pickup_datetime)
          LIMIT 2000
        type: scatter
        series: zone
