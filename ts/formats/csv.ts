/** Headings are ours, never a user's. Numbers keep every digit. */
export const csv = (columns: Record<string, ArrayLike<number>>): string => {
  const values = Object.values(columns);
  const rows = Array.from(values[0], (_, i) => values.map((column) => column[i]).join(","));
  return `${[Object.keys(columns).join(","), ...rows].join("\n")}\n`;
};
