/** Queries for the tables that models are trained on. Each has a column `target`. */
import { existsSync } from 'node:fs';
import { installedPath } from '../../src/core/installation.ts';
import { quoteText } from '../../src/core/sql-text.ts';
import { uniform } from './taxi-rows.ts';

const REAL_DATA = installedPath('..', 'shared', 'data');

export const hasRealData = existsSync(REAL_DATA);

const csv = (file: string): string =>
  `read_csv(${quoteText(`${REAL_DATA}/${file}`)}, sample_size = -1)`;

/** Bell-shaped numbers, of which the first 16 decide a noisy class, partly in pairs. */
export function syntheticRows(rows: number, features: number): string {
  const columns = Array.from(
    { length: features },
    (_, k) => `(2.5 * (${uniform(2 * k + 1)} - ${uniform(2 * k + 2)}))::FLOAT AS x${k}`,
  );
  const score = `x0 + 0.8 * x1 * x2 - abs(x3) + sin(2 * x4) + 0.5 * x5 * (x6 > 0)::INT - 0.4 * x7 ** 2
    + 0.3 * (x8 + x9 - x10 + x11) + 0.4 * x12 * x13 + greatest(x14, x15) + 0.6`;
  return `SELECT * EXCLUDE (i), ${uniform(0)} < 1 / (1 + exp(-(${score}))) AS target
          FROM (SELECT i, ${columns.join(', ')} FROM range(${rows}) AS numbers(i))`;
}

export const REAL_ROWS = {
  taxi: `
    SELECT passenger_count, trip_distance, pickup_longitude, pickup_latitude, dropoff_longitude,
           dropoff_latitude, ratecodeid, payment_type, fare_amount, extra, tolls_amount,
           hour(tpep_pickup_datetime) AS hour, dayname(tpep_pickup_datetime) AS weekday,
           date_diff('second', tpep_pickup_datetime, tpep_dropoff_datetime) AS seconds,
           tip_amount AS target
    FROM ${csv('nyc_taxi_2016/yellow_2016_01_sample.csv')}`,
  hr: `
    SELECT * EXCLUDE (Attrition, EmployeeCount, EmployeeNumber, Over18, StandardHours),
           Attrition::BOOLEAN AS target
    FROM ${csv('hr_attrition/dataset_hr.csv')}`,
  lending: `
    SELECT loan_amnt, term, int_rate, installment, grade, sub_grade, emp_length, home_ownership,
           annual_inc, verification_status, purpose, addr_state, dti, delinq_2yrs, inq_last_6mths,
           mths_since_last_delinq, mths_since_last_record, open_acc, pub_rec, revol_bal, revol_util,
           total_acc, issue_d - earliest_cr_line AS credit_days,
           contains(loan_status, 'Charged Off') AS target
    FROM ${csv('lending_club/lending_club_2007_2011.csv')}`,
  retail: `
    SELECT stock_code, isodow(date) AS weekday, month(date) AS month, day(date) AS day,
           lag(quantity) OVER product AS last_sale, date - lag(date) OVER product AS days_idle,
           avg(quantity) OVER (product ROWS BETWEEN 7 PRECEDING AND 1 PRECEDING) AS recent_mean,
           ln(1 + greatest(quantity, 0)) AS target
    FROM ${csv('online_retail/daily_by_product.csv')}
    WINDOW product AS (PARTITION BY stock_code ORDER BY date) ORDER BY date, stock_code`,
};
