-- Lags count rows, so a day with no sale must be a row of 0, and not a gap.
WITH days AS (
  SELECT
    stock_code,
    unnest(generate_series(min(date), (SELECT max(date) FROM bronze.sales), INTERVAL 1 DAY))::DATE AS date
  FROM bronze.sales
  GROUP BY stock_code
)
SELECT stock_code, date AS day, coalesce(sum(quantity), 0)::BIGINT AS sold
FROM days
LEFT JOIN bronze.sales USING (stock_code, date)
GROUP BY ALL
