export interface Quadrature {
  points: number[];
  weights: number[];
}

const NEWTON_STEPS = 8;

/** Gauss-Legendre on [0, 1]: exact for polynomials of degree below twice `size`. */
export function gaussLegendre(size: number): Quadrature {
  const rule: Quadrature = { points: [], weights: [] };
  for (let root = 0; root < size; root++) {
    let x = Math.cos((Math.PI * (root + 0.75)) / (size + 0.5));
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const { value, slope } = legendre(size, x);
      x -= value / slope;
    }
    rule.points.push((1 + x) / 2);
    rule.weights.push(1 / ((1 - x * x) * legendre(size, x).slope ** 2));
  }
  return rule;
}

function legendre(degree: number, x: number): { value: number; slope: number } {
  let previous = 1;
  let value = x;
  for (let n = 2; n <= degree; n++) {
    [previous, value] = [value, ((2 * n - 1) * x * value - (n - 1) * previous) / n];
  }
  return { value, slope: (degree * (x * value - previous)) / (x * x - 1) };
}
