name: hr-attrition

params:
  data: data # the folder of the employee file

tables:
  bronze.employees:
    source: ${data}/*.csv

  silver.employees:
    description: Each employee once, without the three columns that are the same for all.
    sql: SELECT * EXCLUDE (EmployeeCount, Over18, StandardHours, _file) FROM bronze.employees
    key: [EmployeeNumber]
    expect:
      - { check: "Attrition IN ('Yes', 'No')" }
      - { check: YearsAtCompany <= TotalWorkingYears, on_fail: warn }

  gold.employees:
    description: The same, with a fifth held out to test on.
    sql: sql/employees.sql

  gold.test_scores:
    description: The scores of those held out. The forest knows the others by heart.
    sql: SELECT scores.* FROM gold.scores JOIN gold.employees USING (EmployeeNumber) WHERE held_out

  gold.scorecard:
    description: The forest beside always answering No, on the employees held out.
    sql: sql/scorecard.sql

models:
  attrition:
    description: Whether an employee leaves.
    table: gold.employees
    task: classification
    target: Attrition
    key: [EmployeeNumber]
    exclude: [held_out]
    split: { test_where: held_out }
    metric: auc
    learners:
      random_forest:
        n_estimators: { min: 10, max: 300 }
        max_depth: { min: 2, max: 10 }
    search: { method: tpe, trials: 50, folds: 3 }
    calibrate: true
    # To miss a leaver is taken to cost as much as five talks with people who would have stayed.
    threshold: { cost: { false_positive: 1, false_negative: 5 } }
    # Always answering No is right 84% of the time, so accuracy would favour a useless model.
    gates: ['auc >= 0.7', 'recall >= 0.5', 'precision >= 0.25', 'serious_findings == 0']
    promote: auto
    score: { into: gold.scores }
    monitor: {}

dashboards:
  Attrition:
    description: Who leaves, and how many of them the model finds.
    charts:
      - title: Employees
        sql: SELECT count(*) FROM gold.employees
      - title: Leavers (%)
        sql: SELECT round(100 * avg((Attrition = 'Yes')::INTEGER), 1) FROM gold.employees
      - title: The forest beside the baseline
        sql: SELECT answer, COLUMNS('accuracy|auc|recall|precision')::DECIMAL(4, 3) FROM gold.scorecard
        type: table
      - title: A lower threshold finds more leavers
        sql: sql/thresholds.sql
        type: line
      - title: Leavers by role and overtime (%)
        sql: |
          SELECT JobRole, OverTime, 100 * avg((Attrition = 'Yes')::INTEGER) AS leavers
          FROM gold.employees
          GROUP BY ALL
          ORDER BY ALL
        series: OverTime
