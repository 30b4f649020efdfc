name: sales-forecast

params:
  data: data # the folder of the sales file
  test_weeks: 4 # the latest whole weeks, which are tested on with the week in progress
  max_leaves: 15

# "medallion schedule" runs the pipeline on Mondays at six.
schedule: { cron: 0 6 * * MON, timezone: Europe/London, retries: 2 }
alerts: { on: [failure, success, drift] }

tables:
  bronze.sales:
    description: What each product sold on each day. A day with no sale has no row.
    source: ${data}/daily_by_product*.csv

  silver.daily_sales:
    description: Every day of every product, from its first sale.
    sql: sql/daily_sales.sql
    key: [stock_code, day]
    expect:
      - { check: sold >= 0, on_fail: warn }

  gold.features:
    description: What is known each evening, and what was sold the next day.
    sql: sql/features.sql

models:
  sales_backtest: &recipe
    description: The forecast as it would have been made in the latest weeks, which it has not seen.
    table: gold.features
    where: sold IS NOT NULL
    task: regression
    target: sold
    key: [stock_code, day]
    exclude: [week, is_recent]
    split: { test_where: is_recent, time: day }
    baseline: lag_7 # the same day last week
    learners:
      gradient_boosting:
        n_estimators: 150
        learning_rate: 0.04
        max_leaves: ${max_leaves}
        min_samples_leaf: 100
    gates: ['rmse < baseline_rmse', 'mae < baseline_mae', 'serious_findings == 0']
    promote: auto
    score: { where: is_recent AND sold IS NOT NULL, into: gold.backtest }
    monitor: {}

  next_day_sales:
    <<: *recipe # all of the above, but for what follows
    description: The units that a product will sell tomorrow.
    refit: true # once it is tested, it learns from the latest weeks too
    gates:
      - rmse < baseline_rmse
      - mae < baseline_mae
      - rmse <= production.rmse * 1.05
      - serious_findings == 0
    # The first version goes to Production. Each later one that passes becomes the challenger.
    promote: challenger
    serve: { challenger_share: 0.1, sticky_by: [stock_code] }
    score: { where: sold IS NULL, into: gold.forecasts }
    monitor: { where: is_recent AND sold IS NOT NULL, period: week }

dashboards:
  Sales:
    description: The forecast beside the same day last week, on days that were not trained on.
    charts:
      - title: Products
        sql: SELECT count(DISTINCT stock_code) FROM silver.daily_sales
      - title: Units forecast for tomorrow
        sql: SELECT round(sum(prediction)) FROM gold.forecasts WHERE day = (SELECT max(day) FROM gold.features)
      - title: Less error than last week's (%)
        sql: |
          SELECT round(100 - 100 * avg(abs(error)) / avg(abs(lag_7 - sold)), 1)
          FROM gold.backtest JOIN gold.features USING (stock_code, day)
      - title: Units by day
        sql: |
          SELECT day, sum(sold) AS sold, sum(prediction) AS forecast, sum(lag_7) AS last_week
          FROM gold.backtest JOIN gold.features USING (stock_code, day)
          GROUP BY day
      - title: Mean error by week, in units
        sql: |
          SELECT week, avg(abs(error)) AS forecast, avg(abs(lag_7 - sold)) AS last_week
          FROM gold.backtest JOIN gold.features USING (stock_code, day)
          GROUP BY week
      - title: Tomorrow's best sellers
        sql: |
          SELECT stock_code, day, prediction::INTEGER AS units
          FROM gold.forecasts
          WHERE day = (SELECT max(day) FROM gold.features)
          ORDER BY prediction DESC
          LIMIT 5
        type: table
