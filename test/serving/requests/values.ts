export const entries = (record) => Object.entries(record).map(([key, value]) => ({ key, value }));
export const point = (key, value, step = 0, timestamp = 5) => ({ key, value, step, timestamp });
