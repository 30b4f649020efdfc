SELECT
  customer_id,
  month,
  defaulted,
  region,
  plan,
  date_sub('year', born_on, month) AS age,
  date_sub('month', joined_on, month) AS months_as_customer,
  COLUMNS('^(bureau|topup|payment|bill)_')
FROM bronze.portfolio
JOIN bronze.customers USING (customer_id)
-- The latest report from before the month began.
ASOF LEFT JOIN (SELECT *, reported_on + 1 AS month FROM bronze.bureau) USING (customer_id, month)
JOIN silver.book.topups USING (customer_id, month)
JOIN silver.book.payments USING (customer_id, month)
JOIN silver.book.billing USING (customer_id, month)
