import gammaln from '@stdlib/math-base-special-gammaln';
import { Matrix } from 'ml-matrix';

/**
 * P(D ≥ d) for the Kolmogorov-Smirnov statistic of one sample of size n. Each method is used where
 * Simard and L'Ecuyer (2011) found it accurate, which is how SciPy chooses too.
 */
export function kolmogorovTail(n: number, d: number): number {
  if (d >= 1) return 0;
  if (n * d <= 0.5) return 1;
  const spread = n * d * d;
  if (spread >= 370) return 0;
  if (d >= 0.5 || spread > (n <= 140 ? 4 : 2.2)) return Math.min(1, 2 * oneSidedTail(n, d));
  const matrixIsSmall = n <= 140 || (n <= 100_000 && n * d ** 1.5 <= 1.4);
  return Math.min(1, Math.max(0, 1 - (matrixIsSmall ? durbinCdf(n, d) : pelzGoodCdf(n, d))));
}

const logFactorial = (n: number): number => gammaln(n + 1);

/** The terms of a long sum lie on a smooth bell, which this many measure to the last digit. */
const ENOUGH_TERMS = 2000;

/** Birnbaum and Tingey's exact sum. */
function oneSidedTail(n: number, d: number): number {
  const stride = Math.max(1, Math.floor(n / ENOUGH_TERMS));
  let sum = 0;
  for (let j = 0; j < n * (1 - d); j += stride) {
    const ways = logFactorial(n) - logFactorial(j) - logFactorial(n - j);
    const below = Math.log(Math.max(0, 1 - d - j / n));
    sum += Math.exp(ways + (n - j) * below + (j - 1) * Math.log(d + j / n));
  }
  return d * stride * sum;
}

/** Durbin's exact formula: n!/nⁿ times the middle entry of a matrix to the power n. */
function durbinCdf(n: number, d: number): number {
  const k = Math.ceil(n * d);
  const h = k - n * d;
  const size = 2 * k - 1;
  const step = new Matrix(size, size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= Math.min(row + 1, size - 1); column++) {
      const order = row - column + 1;
      const edges = Number(column === 0) + Number(row === size - 1);
      const corner = edges === 2 ? Math.max(0, 2 * h - 1) ** order : 0;
      // Dividing every entry by e keeps the powers from overflowing; the last line undoes it.
      step.set(row, column, (1 - edges * h ** order + corner) / Math.exp(logFactorial(order) + 1));
    }
  }
  return step.mpow(n).get(k - 1, k - 1) * Math.exp(logFactorial(n) - n * Math.log(n) + n);
}

/** Pelz and Good's series in 1/√n. */
function pelzGoodCdf(n: number, d: number): number {
  const z = Math.sqrt(n) * d;
  const z2 = z * z;
  const series = (offset: number, weight: (t: number) => number): number => {
    let sum = 0;
    for (let k = 1; k <= 40; k++) {
      const t = (Math.PI * (k - offset)) ** 2;
      sum += weight(t) * Math.exp(-t / (2 * z2));
    }
    return Math.sqrt(2 * Math.PI) * sum;
  };
  const k0 = series(0.5, () => 1) / z;
  const k1 = series(0.5, (t) => t - z2) / (6 * z ** 4);
  const k2 =
    series(0.5, (t) => 6 * z2 ** 3 + 2 * z2 ** 2 + (2 * z2 - 5) * z2 * t + (1 - 2 * z2) * t * t) /
      (72 * z ** 7) -
    series(0, (t) => t) / (36 * z ** 3);
  const k3 =
    series(
      0.5,
      (t) =>
        (5 - 30 * z2) * t ** 3 +
        (212 * z2 - 60) * z2 * t * t +
        (135 - 96 * z2) * z2 ** 2 * t -
        (30 + 90 * z2) * z2 ** 3,
    ) /
      (6480 * z ** 10) +
    series(0, (t) => (3 * z2 - t) * t) / (216 * z ** 6);
  return k0 + k1 / Math.sqrt(n) + k2 / n + k3 / n ** 1.5;
}
