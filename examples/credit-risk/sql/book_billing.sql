-- What was charged, and how much of it was debt from earlier bills.
WITH monthly AS (
  SELECT
    customer_id,
    date_trunc('month', issued_on)::DATE AS month,
    count(*) FILTER (carried_over > 0) AS bill_count_in_debt,
    count(*) FILTER (extras > 0) AS bill_count_with_extras,
    sum(amount) AS bill_amount,
    sum(extras) AS bill_extras,
    sum(carried_over) AS bill_debt,
    sum(late_fee) AS bill_late_fees,
    sum(amount + extras + carried_over + late_fee) AS bill_total,
    bill_total - bill_debt AS bill_new_charges,
    bill_debt / bill_total AS bill_debt_share,
    bill_extras / bill_total AS bill_extras_share
  FROM bronze.bills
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
  sum(if(age = 1, COLUMNS('^bill_.*'), 0))::FLOAT AS '\0_1m',
  sum(if(age <= 3, COLUMNS('^bill_.*'), 0))::FLOAT AS '\0_3m',
  sum(COLUMNS('^bill_.*'))::FLOAT AS '\0_6m',
  min(COLUMNS('^bill_.*'))::FLOAT AS '\0_min_6m',
  max(COLUMNS('^bill_.*'))::FLOAT AS '\0_max_6m',
  stddev(COLUMNS('^bill_.*'))::FLOAT AS '\0_stddev_6m',
  (sum(if(age = 1, COLUMNS('^bill_.*'), 0)) - sum(COLUMNS('^bill_.*')) / 6)::FLOAT AS '\0_trend_1m',
  (sum(if(age <= 3, COLUMNS('^bill_.*'), 0)) / 3 - sum(COLUMNS('^bill_.*')) / 6)::FLOAT AS '\0_trend_3m'
FROM bronze.portfolio
LEFT JOIN known USING (customer_id, month)
GROUP BY customer_id, month
