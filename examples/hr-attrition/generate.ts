import { normal, seededRandom, type Random } from '../../src/core/random.ts';
import { between, csv, drawn, type Files } from '../synthetic.ts';

const BYTE_ORDER_MARK = '\uFEFF';
const EMPLOYEES = 1470;
const LEAVERS = 237;

const RESEARCH = 'Research & Development';
const ROLES = [
  { share: 0.22, role: 'Sales Executive', department: 'Sales', level: 2, risk: 0.4 },
  { share: 0.06, role: 'Sales Representative', department: 'Sales', level: 1, risk: 1.2 },
  { share: 0.2, role: 'Research Scientist', department: RESEARCH, level: 1, risk: 0 },
  { share: 0.18, role: 'Laboratory Technician', department: RESEARCH, level: 1, risk: 0.7 },
  { share: 0.1, role: 'Manufacturing Director', department: RESEARCH, level: 2, risk: -0.4 },
  { share: 0.09, role: 'Healthcare Representative', department: RESEARCH, level: 2, risk: -0.4 },
  { share: 0.05, role: 'Research Director', department: RESEARCH, level: 4, risk: -1 },
  { share: 0.07, role: 'Manager', department: RESEARCH, level: 4, risk: -0.6 },
  { share: 0.03, role: 'Human Resources', department: 'Human Resources', level: 1, risk: 0.5 },
];
const TRAVEL = [
  { share: 0.71, name: 'Travel_Rarely', risk: 0 },
  { share: 0.19, name: 'Travel_Frequently', risk: 0.9 },
  { share: 0.1, name: 'Non-Travel', risk: -0.8 },
];
const MARITAL_STATUS = [
  { share: 0.46, name: 'Married', risk: 0 },
  { share: 0.32, name: 'Single', risk: 1 },
  { share: 0.22, name: 'Divorced', risk: -0.2 },
];
const FIELDS = [
  { share: 0.41, name: 'Life Sciences' },
  { share: 0.32, name: 'Medical' },
  { share: 0.11, name: 'Marketing' },
  { share: 0.09, name: 'Technical Degree' },
  { share: 0.07, name: 'Other' },
];

/** The columns of IBM's sample, its three constants and its byte-order mark too, and as many leavers. */
export function employeeFiles(seed: number): Files {
  const random = seededRandom(seed);
  const staff = Array.from({ length: EMPLOYEES }, (_, index) => employee(index + 1, random));
  const likeliestFirst = staff.toSorted((a, b) => b.urgeToLeave - a.urgeToLeave);
  for (const { record } of likeliestFirst.slice(0, LEAVERS)) record.Attrition = 'Yes';

  const header = Object.keys(staff[0]?.record ?? {}).join(',');
  const rows = staff.map(({ record }) => Object.values(record));
  return { 'data/hr_synthetic.csv': BYTE_ORDER_MARK + csv(header, rows) };
}

function employee(number: number, random: Random) {
  const upTo = (most: number): number => between(0, most, random);
  const rating = (): number => between(1, 4, random);
  const job = drawn(ROLES, random);
  const travel = drawn(TRAVEL, random);
  const status = drawn(MARITAL_STATUS, random);
  const level = job.level + Number(random() < 0.3);
  const workingYears = 5 * (level - 1) + upTo(12);
  const yearsHere = upTo(workingYears);
  const raise = 11 + Math.floor(15 * random() ** 2);

  const record = {
    Age: Math.min(60, 18 + workingYears + upTo(16)),
    Attrition: 'No',
    BusinessTravel: travel.name,
    DailyRate: between(102, 1499, random),
    Department: job.department,
    DistanceFromHome: 1 + Math.floor(29 * random() ** 2.3),
    Education: between(1, 5, random),
    EducationField: drawn(FIELDS, random).name,
    EmployeeCount: 1,
    EmployeeNumber: number,
    EnvironmentSatisfaction: rating(),
    Gender: random() < 0.6 ? 'Male' : 'Female',
    HourlyRate: between(30, 100, random),
    JobInvolvement: rating(),
    JobLevel: level,
    JobRole: job.role,
    JobSatisfaction: rating(),
    MaritalStatus: status.name,
    MonthlyIncome: Math.round(2700 * level ** 1.2 * Math.exp(0.2 * normal(random))),
    MonthlyRate: between(2094, 26_999, random),
    NumCompaniesWorked: Math.floor(10 * random() ** 2),
    Over18: 'Y',
    OverTime: random() < 0.28 ? 'Yes' : 'No',
    PercentSalaryHike: raise,
    PerformanceRating: raise >= 20 ? 4 : 3,
    RelationshipSatisfaction: rating(),
    StandardHours: 80,
    StockOptionLevel: status.name === 'Single' ? 0 : upTo(3),
    TotalWorkingYears: workingYears,
    TrainingTimesLastYear: upTo(6),
    WorkLifeBalance: rating(),
    YearsAtCompany: yearsHere,
    YearsInCurrentRole: upTo(yearsHere),
    YearsSinceLastPromotion: upTo(Math.min(15, yearsHere)),
    YearsWithCurrManager: upTo(yearsHere),
  };
  const contentment =
    record.JobSatisfaction + record.EnvironmentSatisfaction + record.JobInvolvement;
  const urgeToLeave =
    job.risk +
    travel.risk +
    status.risk +
    (record.OverTime === 'Yes' ? 1.9 : 0) +
    (yearsHere < 2 ? 0.9 : 0) +
    0.04 * (record.DistanceFromHome - record.Age) -
    0.35 * contentment +
    1.2 * normal(random);
  return { record, urgeToLeave };
}
