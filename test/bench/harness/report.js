export function median(values) {
  return percentile(values, 50);
}

export function percentile(values, rank) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor((sorted.length * rank) / 100))];
}

export function megabytes(bytes) {
  return (bytes / 2 ** 20).toFixed(0);
}

/** Prints rows of like objects as a Markdown table. */
export function printTable(rows) {
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(
    lines.map((line) => `| ${line.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |\n`).join(''),
  );
}
