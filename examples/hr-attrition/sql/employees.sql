SELECT
  *,
  -- Every fifth leaver and every fifth stayer, in a shuffled order. As a column, the split is
  -- there for the scorecard too.
  row_number() OVER (PARTITION BY Attrition ORDER BY md5(EmployeeNumber::VARCHAR)) % 5 = 0 AS held_out
FROM silver.employees
