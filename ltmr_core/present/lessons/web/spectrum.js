// The eigenpairs of L = I − D⁻¹S for a few dozen points, in the order that ltmr_core gives them.

/** Each component's rows, the largest first. */
function componentsOf(similarity) {
  const seen = new Set();
  const components = [];
  for (const first of similarity.keys()) {
    if (seen.has(first)) continue;
    const members = new Set([first]);
    for (const row of members) similarity[row].forEach((weight, other) => weight && members.add(other));
    members.forEach((row) => seen.add(row));
    components.push([...members]);
  }
  return components.sort((one, other) => other.length - one.length);
}

/** Jacobi's method: rotate a symmetric matrix, in place, until it is diagonal. */
function diagonalise(matrix) {
  const n = matrix.length;
  const vectors = matrix.map((_, row) => matrix.map((_, column) => Number(row === column)));
  for (let isTurning = true, sweep = 0; isTurning && sweep < 50; sweep++) {
    isTurning = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (Math.abs(matrix[p][q]) < 1e-13) continue;
        isTurning = true;
        const angle = Math.atan((2 * matrix[p][q]) / (matrix[q][q] - matrix[p][p])) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        for (const row of matrix) [row[p], row[q]] = [cos * row[p] - sin * row[q], sin * row[p] + cos * row[q]];
        for (const rows of [matrix, vectors]) {
          const [one, other] = [rows[p], rows[q]];
          rows[p] = one.map((entry, column) => cos * entry - sin * other[column]);
          rows[q] = one.map((entry, column) => sin * entry + cos * other[column]);
        }
      }
    }
  }
  return vectors.map((vector, row) => ({ value: matrix[row][row], vector })).sort((a, b) => a.value - b.value);
}

/** Vectors have length 1. A sign means nothing, so it is fixed by a rule that rarely flips during a drag. */
export function spectrumOf(similarity) {
  const components = componentsOf(similarity);
  const roots = similarity.map((row) => Math.sqrt(row.reduce((sum, weight) => sum + weight)));
  const eigenpair = (value, rows, entries) => {
    const vector = similarity.map((_, row) => entries[rows.indexOf(row)] ?? 0);
    const factor = (vector.reduce((sum, entry, row) => sum + entry * row, 0) < 0 ? -1 : 1) / Math.hypot(...vector);
    return { value, vector: vector.map((entry) => entry * factor) };
  };
  const primary = components.map((rows) =>
    eigenpair(
      0,
      rows,
      rows.map(() => 1),
    ),
  );
  const secondary = components.flatMap((rows) => {
    const symmetric = rows.map((i) => rows.map((j) => Number(i === j) - similarity[i][j] / (roots[i] * roots[j] || 1)));
    const modes = diagonalise(symmetric).slice(1);
    return modes.map(({ value, vector }) =>
      eigenpair(
        value,
        rows,
        vector.map((entry, index) => entry / roots[rows[index]]),
      ),
    );
  });
  return { components, pairs: [...primary, ...secondary.sort((a, b) => a.value - b.value)] };
}
