const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const range = (min: number, max: number, more = {}) => ({
  kind: 'range',
  min,
  max,
  log: false,
  integer: false,
  ...more,
});
const cube = (dimensions: number, min: number, max: number) =>
  Array.from({ length: dimensions }, () => range(min, max));

const HARTMANN = [
  { depth: 1, scales: [3, 10, 30], centre: [0.3689, 0.117, 0.2673] },
  { depth: 1.2, scales: [0.1, 10, 35], centre: [0.4699, 0.4387, 0.747] },
  { depth: 3, scales: [3, 10, 30], centre: [0.1091, 0.8732, 0.5547] },
  { depth: 3.2, scales: [0.1, 10, 35], centre: [0.0381, 0.5743, 0.8828] },
];

/** Test functions for optimisers, each shifted so that its least value is 0. */
export const STANDARD_FUNCTIONS = {
  sphere: { space: cube(5, -5, 5), loss: (x) => sum(x.map((v) => (v - 1) ** 2)) },
  branin: {
    space: [range(-5, 10), range(0, 15)],
    loss: ([x, y]) =>
      (y - (5.1 / (4 * Math.PI ** 2)) * x ** 2 + (5 / Math.PI) * x - 6) ** 2 +
      10 * (1 - 1 / (8 * Math.PI)) * Math.cos(x) +
      10 -
      0.397887,
  },
  rosenbrock: {
    space: cube(3, -5, 10),
    loss: (x) => sum(x.slice(1).map((v, i) => 100 * (v - x[i] ** 2) ** 2 + (1 - x[i]) ** 2)),
  },
  styblinski_tang: {
    space: cube(3, -5, 5),
    loss: (x) => sum(x.map((v) => (v ** 4 - 16 * v ** 2 + 5 * v) / 2 + 39.16617)),
  },
  rastrigin: {
    space: cube(3, -5.12, 5.12),
    loss: (x) => sum(x.map((v) => v * v + 10 - 10 * Math.cos(2 * Math.PI * v))),
  },
  hartmann3: {
    space: cube(3, 0, 1),
    loss: (x) =>
      3.86278 -
      sum(
        HARTMANN.map(
          ({ depth, scales, centre }) =>
            depth * Math.exp(-sum(x.map((v, i) => scales[i] * (v - centre[i]) ** 2))),
        ),
      ),
  },
  mixed: {
    space: [
      range(1e-5, 1, { log: true }),
      range(2, 20, { integer: true }),
      { kind: 'choice', options: 4 },
    ],
    loss: ([rate, depth, choice]) =>
      (Math.log10(rate) + 2) ** 2 + (depth - 7) ** 2 / 9 + [1, 0, 2, 0.5][choice],
  },
};
