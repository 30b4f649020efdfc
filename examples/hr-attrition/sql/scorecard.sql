WITH answers AS (
  SELECT 'The forest' AS answer, actual = 'Yes' AS leaves, probability FROM gold.test_scores
  UNION ALL
  SELECT 'Always No', actual = 'Yes', 0 FROM gold.test_scores
),
placed AS (
  SELECT
    *,
    -- AUC is the chance that a leaver is placed above a stayer. A tie counts half.
    count(*) FILTER (NOT leaves) OVER (PARTITION BY answer ORDER BY probability)
      - count(*) FILTER (NOT leaves) OVER (PARTITION BY answer, probability) / 2 AS stayers_below
  FROM answers
)
SELECT
  answer,
  avg((leaves = (probability > 0.5))::INTEGER) AS accuracy,
  avg(stayers_below) FILTER (leaves) / count(*) FILTER (NOT leaves) AS auc,
  avg((probability > 0.5)::INTEGER) FILTER (leaves) AS recall
FROM placed
GROUP BY answer
ORDER BY answer DESC
