import { seededRandom } from '../../src/core/random.ts';

/** Synthetic loans with gaps, awkward categories and a column of each kind that a model takes. */
export function loansCsv(rows: number): string {
  const random = seededRandom(7);
  const grades = ["A'", 'B\\', 'Ç', '__unknown', 'other'];
  const lines = Array.from({ length: rows }, (_, id) => {
    const [amount, grade, town] = [
      random() * 1000 - 20,
      Math.floor(random() * 5),
      Math.floor(random() * 45),
    ];
    const lacksAmount = random() < 0.1;
    const risk =
      (lacksAmount ? 0.9 : amount / 1000) + (grade % 2) / 2 + (town % 3) / 4 + random() / 2;
    const month = 1 + (id % 3);
    return [
      id,
      lacksAmount ? '' : amount.toFixed(2),
      random() < 0.1 ? '' : grades[grade],
      `town ${town}`,
      `2024-0${month}-${10 + (id % 19)} ${10 + (id % 7)}:00:00`,
      id % 2 === 0,
      202400 + month,
      risk > 1.3 ? 'yes' : 'no',
      (risk * 100).toFixed(3),
      ['low', 'mid', 'high'][Math.min(Math.max(Math.floor(risk * 2) - 1, 0), 2)],
    ].join();
  });
  return ['id,amount,grade,town,signed at,insured,month,bad,loss,tier', ...lines].join('\n');
}
