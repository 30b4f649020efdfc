-- A payment counts in the month when it was made. By its due date, a late one would be known too soon.
WITH monthly AS (
  SELECT
    customer_id,
    date_trunc('month', paid_on)::DATE AS month,
    count(*) AS payment_count,
    count(*) FILTER (paid_on < due_on) AS payment_count_early,
    count(*) FILTER (paid_on > due_on) AS payment_count_late,
    count(*) FILTER (paid_on > due_on + 15) AS payment_count_very_late,
    count(*) FILTER (method = 'direct debit') AS payment_count_automatic,
    count(*) FILTER (method = 'pix') AS payment_count_pix,
    count(*) FILTER (method = 'boleto') AS payment_count_boleto,
    sum(amount) AS payment_amount,
    sum(if(paid_on > due_on, amount, 0)) AS payment_amount_late,
    max(paid_on - due_on) AS payment_days_late
  FROM bronze.payments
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
  sum(if(age = 1, COLUMNS('^payment_.*'), 0))::FLOAT AS '\0_1m',
  sum(if(age <= 3, COLUMNS('^payment_.*'), 0))::FLOAT AS '\0_3m',
  sum(COLUMNS('^payment_.*'))::FLOAT AS '\0_6m',
  min(COLUMNS('^payment_.*'))::FLOAT AS '\0_min_6m',
  max(COLUMNS('^payment_.*'))::FLOAT AS '\0_max_6m',
  stddev(COLUMNS('^payment_.*'))::FLOAT AS '\0_stddev_6m',
  (sum(if(age = 1, COLUMNS('^payment_.*'), 0)) - sum(COLUMNS('^payment_.*')) / 6)::FLOAT AS '\0_trend_1m',
  (sum(if(age <= 3, COLUMNS('^payment_.*'), 0)) / 3 - sum(COLUMNS('^payment_.*')) / 6)::FLOAT AS '\0_trend_3m'
FROM bronze.portfolio
LEFT JOIN known USING (customer_id, month)
GROUP BY customer_id, month
