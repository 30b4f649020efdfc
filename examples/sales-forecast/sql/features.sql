-- A row is the day being forecast. Its features end with the day before.
WITH with_tomorrow AS (
  SELECT stock_code, day, sold FROM silver.daily_sales
  UNION ALL
  SELECT stock_code, max(day) + 1, NULL FROM silver.daily_sales GROUP BY stock_code
)
SELECT
  stock_code,
  day,
  date_trunc('week', day)::DATE AS week,
  week >= max(week) OVER () - INTERVAL ${test_weeks} WEEKS AS is_recent,

  lag(sold, 1) OVER days AS lag_1,
  lag(sold, 7) OVER days AS lag_7,
  lag(sold, 30) OVER days AS lag_30,
  avg(sold) OVER (days ROWS BETWEEN 7 PRECEDING AND 1 PRECEDING) AS mean_7,
  avg(sold) OVER (days ROWS BETWEEN 30 PRECEDING AND 1 PRECEDING) AS mean_30,

  dayname(day) AS weekday,
  isodow(day) >= 6 AS is_weekend,
  dayofmonth(day) AS day_of_month,

  sold
FROM with_tomorrow
WINDOW days AS (PARTITION BY stock_code ORDER BY day)
-- A product needs 30 days behind it.
QUALIFY lag_30 IS NOT NULL
