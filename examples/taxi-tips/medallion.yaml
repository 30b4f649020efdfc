name: taxi-tips

params:
  data: data # the folder of trip files; try the real ones with --param data=FOLDER
  training_month: 2016-01

tables:
  bronze.trips:
    description: Yellow-taxi trips, as they come in the files.
    source: ${data}/yellow_*.csv

  silver.trips:
    description: Plausible trips, each once.
    sql: sql/trips.sql
    key: [trip_id]
    expect:
      - { check: fare_amount BETWEEN 2.5 AND 200, on_fail: drop }
      - { check: tip_amount BETWEEN 0 AND 100, on_fail: drop }
      - { check: trip_distance > 0 AND trip_distance < 100, on_fail: drop }
      - { check: duration_minutes BETWEEN 1 AND 180, on_fail: drop }
      - name: both ends in New York
        check: >-
          pickup_latitude BETWEEN 40.4 AND 41.1 AND pickup_longitude BETWEEN -74.3 AND -73.6 AND
          dropoff_latitude BETWEEN 40.4 AND 41.1 AND dropoff_longitude BETWEEN -74.3 AND -73.6
        on_fail: drop
      - { check: passenger_count > 0, on_fail: warn }

  gold.trip_features:
    description: Trips paid by card, with what is known before the tip.
    sql: sql/trip_features.sql

  gold.errors_by_hour:
    description: How far off the predicted tips are at each hour, on trips that were not trained on.
    sql: sql/errors_by_hour.sql

  gold.errors_by_period:
    description: The same, by period of day.
    sql: sql/errors_by_period.sql

models:
  tip_amount:
    description: The tip in dollars.
    table: gold.trip_features
    where: month = '${training_month}'
    task: regression
    tolerance: 1 # within_tolerance is then the share within $1
    target: tip_amount
    key: [trip_id]
    exclude: [month, held_out, generous_tip]
    split: { test_where: held_out }
    learners:
      # Four baselines.
      linear: {}
      decision_tree: { max_depth: 6, min_samples_leaf: 20 }
      random_forest: { n_estimators: 50, max_depth: 8, min_samples_leaf: 10 }
      gradient_boosting: { n_estimators: 150, learning_rate: 0.05, max_leaves: 15 }
      # Then a grid of 2 × 2 × 2 points, each a run of its own.
      boosting_grid:
        use: gradient_boosting
        n_estimators: [50, 100]
        learning_rate: [0.05, 0.1]
        max_depth: [3, 5]
    gates: ['r2 >= 0.4', 'rmse <= production.rmse * 1.02', 'serious_findings == 0']
    promote: auto
    # The tables of errors are about the current version, so it scores every trip again.
    score: { into: gold.tip_scores, rescore: true }
    monitor: { period: month, where: "month > '${training_month}'" }

  generous_tip:
    description: Whether the tip is over 20% of the fare.
    table: gold.trip_features
    where: month = '${training_month}'
    task: classification
    target: generous_tip
    key: [trip_id]
    exclude: [month, held_out, tip_amount]
    split: { test_where: held_out }
    learners:
      linear: {}
      gradient_boosting: { n_estimators: 150, learning_rate: 0.05, max_leaves: 15 }
    calibrate: true
    gates:
      - auc >= 0.55
      - auc >= production.auc - 0.01
      - brier < baseline_brier
      - accuracy >= baseline_accuracy
      - serious_findings == 0
    promote: auto
    score: { into: gold.generous_tip_scores }
    monitor: { period: month, where: "month > '${training_month}'" }

dashboards:
  Tips:
    description: What riders tip, and how well the model foresees it.
    charts:
      - title: Trips paid by card
        sql: SELECT count(*) FROM gold.trip_features
      - title: Mean tip ($)
        sql: SELECT avg(tip_amount)::DECIMAL(9, 2) FROM gold.trip_features
      - title: Tips over a fifth (%)
        sql: SELECT round(100 * avg(generous_tip::INTEGER), 1) FROM gold.trip_features
      - title: Predicted within $1 (%)
        sql: SELECT round(100 * wavg(share_within_1_dollar, trips), 1) FROM gold.errors_by_hour
      - title: Mean tip through the day
        sql: SELECT hour, month, avg(tip_amount) AS tip FROM gold.trip_features GROUP BY ALL ORDER BY ALL
        series: month
      - title: Actual and predicted tips
        sql: SELECT period_of_day, actual_tip, predicted_tip FROM gold.errors_by_period ORDER BY first_hour
      - title: Tip against fare, for 1,000 trips
        sql: SELECT fare_amount, tip_amount FROM gold.trip_features ORDER BY trip_id LIMIT 1000
        type: scatter
      - title: Trips by day in ${training_month}
        sql: |
          SELECT pickup_at::DATE AS day, count(*) AS trips
          FROM silver.trips
          WHERE strftime(pickup_at, '%Y-%m') = '${training_month}'
          GROUP BY ALL
      - title: Where the model is furthest off
        sql: |
          SELECT hour, trips, mean_absolute_error::DECIMAL(9, 2) AS mean_error
          FROM gold.errors_by_hour
          ORDER BY mean_absolute_error DESC
          LIMIT 5
        type: table

ask:
  tables: [gold.*]
  instructions: |
    Amounts are in US dollars. A tip is a "gorjeta" in Portuguese and a "mancia" in Italian.
    "The model" is tip_amount. Its predictions are in gold.tip_scores: join on trip_id.
    Judge the model only on trips where held_out is true. The errors_by tables already do.
    period_of_day is 'night' (0 to 5 h), 'morning', 'afternoon' or 'evening'.
    month is text, such as '${training_month}'. weekday is an English name, such as 'Monday'.
  examples:
    - question: At what hour is the model most wrong?
      sql: |
        SELECT hour, mean_absolute_error
        FROM gold.errors_by_hour
        ORDER BY mean_absolute_error DESC
    - question: Qual a gorjeta prevista para corridas noturnas?
      sql: |
        SELECT round(avg(prediction), 2) AS gorjeta_prevista
        FROM gold.tip_scores JOIN gold.trip_features USING (trip_id)
        WHERE period_of_day = 'night'
    - question: In quale giorno della settimana le mance sono più alte?
      sql: |
        SELECT weekday AS giorno, round(avg(tip_amount), 2) AS mancia_media
        FROM gold.trip_features
        GROUP BY ALL
        ORDER BY mancia_media DESC
