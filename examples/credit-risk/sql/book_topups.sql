-- Few, small or borrowed top-ups are an early sign of strain.
WITH monthly AS (
  SELECT
    customer_id,
    date_trunc('month', made_at)::DATE AS month,
    count(*) AS topup_count,
    count(*) FILTER (channel = 'app') AS topup_count_app,
    count(*) FILTER (channel = 'shop') AS topup_count_shop,
    count(*) FILTER (channel = 'emergency credit') AS topup_count_borrowed,
    count(*) FILTER (amount <= 10) AS topup_count_small,
    count(*) FILTER (hour(made_at) < 6) AS topup_count_night,
    sum(amount) AS topup_amount,
    sum(if(channel = 'emergency credit', amount, 0)) AS topup_amount_borrowed,
    min(amount) AS topup_smallest,
    max(amount) AS topup_largest
  FROM bronze.topups
  GROUP BY ALL
  ORDER BY customer_id -- With a customer's rows together, what follows takes far less memory.
),
-- What happened in a month is known in the six that follow, and never in that month itself.
known AS (
  SELECT * REPLACE ((month + to_months(age))::DATE AS month)
  FROM monthly, generate_series(1, 6) AS ages(age)
)
-- COLUMNS repeats an expression for each measure above, and \0 stands for the measure's name.
SELECT
  customer_id,
  month,
  sum(if(age = 1, COLUMNS('^topup_.*'), 0))::FLOAT AS '\0_1m',
  sum(if(age <= 3, COLUMNS('^topup_.*'), 0))::FLOAT AS '\0_3m',
  sum(COLUMNS('^topup_.*'))::FLOAT AS '\0_6m',
  min(COLUMNS('^topup_.*'))::FLOAT AS '\0_min_6m',
  max(COLUMNS('^topup_.*'))::FLOAT AS '\0_max_6m',
  stddev(COLUMNS('^topup_.*'))::FLOAT AS '\0_stddev_6m',
  (sum(if(age = 1, COLUMNS('^topup_.*'), 0)) - sum(COLUMNS('^topup_.*')) / 6)::FLOAT AS '\0_trend_1m',
  (sum(if(age <= 3, COLUMNS('^topup_.*'), 0)) / 3 - sum(COLUMNS('^topup_.*')) / 6)::FLOAT AS '\0_trend_3m'
FROM bronze.portfolio
LEFT JOIN known USING (customer_id, month)
GROUP BY customer_id, month
