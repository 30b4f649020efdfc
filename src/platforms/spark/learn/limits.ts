/** Above this many labelled rows, a training by Spark alone reads only a sample here. */
export const MOST_ROWS_AT_HOME = 2_000_000;

/** The commonest categories of a column that are told apart. A split at home lists at most 32. */
export const MOST_CATEGORIES = { trees: 32, linear: 1000 };
