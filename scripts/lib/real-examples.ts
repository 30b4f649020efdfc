/** How each example is pointed at the public files in `../shared/data`, for tests and benchmarks. */
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse, parseDocument } from 'yaml';
import { installedPath } from '../../src/core/installation.ts';
import { createProject } from '../../src/project/create.ts';
import { PROJECT_FILE } from '../../src/protocol/project.ts';

const real = (folder: string): string => installedPath('..', 'shared', 'data', folder);

export const REAL_PARAMS: Record<string, Record<string, string>> = {
  'taxi-tips': { data: real('nyc_taxi_2016') },
  // Nearly all of the sample is from one morning.
  'taxi-fares': {
    data: real('nyc_taxi_2013'),
    weather: real('nyc_weather'),
    cutoff: '2013-01-13 11:00',
  },
  'hr-attrition': { data: real('hr_attrition') },
  'sales-forecast': { data: real('online_retail') },
  'credit-risk': {
    data: real('lending_club'),
    test_month: '2011-07-01',
    validation_month: '2011-08-01',
  },
};

/** Lending Club has no transactions. Its other columns were written after the loan was made. */
const LENDING_CLUB_TABLES = `
bronze.loans:
  source: \${data}/lending_club_*.csv
gold.features:
  sql: |
    SELECT row_number() OVER () AS customer_id, issue_d AS month,
      contains(loan_status, 'Charged Off') AS defaulted,
      loan_amnt, term, int_rate, installment, grade, sub_grade, emp_length, home_ownership,
      annual_inc, verification_status, purpose, addr_state, dti, delinq_2yrs, inq_last_6mths,
      mths_since_last_delinq, mths_since_last_record, open_acc, pub_rec, pub_rec_bankruptcies,
      revol_bal, revol_util, total_acc, issue_d - earliest_cr_line AS days_of_credit
    FROM bronze.loans
  partition_by: [month]
`;

/** Creates an example, and gives the arguments that run it on the real files. */
export async function createOnRealFiles(folder: string, name: string): Promise<string[]> {
  await createProject(folder, name);
  if (name === 'credit-risk') {
    const file = path.join(folder, PROJECT_FILE);
    const settings = parseDocument(readFileSync(file, 'utf8'));
    settings.set('tables', parse(LENDING_CLUB_TABLES));
    writeFileSync(file, settings.toString());
  }
  return Object.entries(REAL_PARAMS[name] ?? {}).flatMap((param) => ['--param', param.join('=')]);
}
