name: credit-risk

params:
  data: data # the folder of extracts
  test_month: 2024-04-01 # the months before it are for training
  validation_month: 2024-05-01 # the months after it are scored

tables:
  bronze.portfolio:
    description: Who was a customer in each month and, once it is known, whether they defaulted.
    source: ${data}/portfolio*
    key: [customer_id, month]
  bronze.customers:
    source: ${data}/customers*
    key: [customer_id]
  bronze.bureau:
    description: The credit bureau's reports, which come twice a year.
    source: ${data}/bureau*
  bronze.topups:
    source: ${data}/topups*
  bronze.payments:
    source: ${data}/payments*
  bronze.bills:
    source: ${data}/bills*

  # No book reads another, so they build side by side.
  silver.book.topups:
    description: Top-ups before each month began.
    sql: sql/book_topups.sql
  silver.book.payments:
    description: Payments before each month began.
    sql: sql/book_payments.sql
  silver.book.billing:
    description: Bills before each month began.
    sql: sql/book_billing.sql

  gold.features:
    description: All that was known of each customer when each month began.
    sql: sql/features.sql
    partition_by: [month]

models:
  default_risk:
    description: Whether a customer will default.
    table: gold.features
    where: month <= '${test_month}'
    task: classification
    target: defaulted
    key: [customer_id, month]
    split: { test_where: "month = '${test_month}'", time: month }
    metric: ks
    learners:
      l1_logistic: { use: linear, l1: 0.005, max_iter: 40 }
      gradient_boosting: { n_estimators: 100, learning_rate: 0.06, max_leaves: 12, colsample: 0.3 }
    calibrate: true
    # A default is taken to cost as much as turning away five good customers.
    threshold: { cost: { false_positive: 1, false_negative: 5 } }
    validate: { where: "month = '${validation_month}'" }
    gates:
      ['ks >= 0.2', 'auc >= 0.65', 'gini >= 0.3', 'brier < baseline_brier', 'serious_findings == 0']
    promote: auto
    score: { where: "month > '${validation_month}'", into: gold.scores, bands: true }
    monitor: { period: month }

dashboards:
  Credit risk:
    description: How the scored months fall into bands, and how each band then behaved.
    charts:
      - title: Customers scored
        sql: SELECT count(DISTINCT customer_id) FROM gold.scores
      - title: Mean score
        sql: SELECT round(avg(credit_score)) FROM gold.scores
      - title: Defaults (%)
        sql: SELECT round(100 * avg(defaulted::INTEGER), 1) FROM gold.features
      - title: Defaults by band (%)
        sql: SELECT risk_band, 100 * avg(actual::INTEGER) AS defaults FROM gold.scores GROUP BY ALL ORDER BY ALL
      - title: Customers in each band, by month
        sql: SELECT month, risk_band, count(*) AS customers FROM gold.scores GROUP BY ALL ORDER BY ALL
        series: risk_band
      - title: Scores
        sql: SELECT credit_score // 50 * 50 AS score, count(*) AS customers FROM gold.scores GROUP BY ALL ORDER BY ALL
        type: bar
