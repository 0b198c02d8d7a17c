const formatValue = (value: unknown): string =>
  Array.isArray(value) ? value.map((item) => item?.name ?? item).join(",") : String(value);

/** Lists parameters with their values on one line. Empty ones are left out. */
export function formatParams(params: Record<string, unknown>): string {
  return Object.entries(params)
    .flatMap(([name, value]) => (formatValue(value) ? [`${name} ${formatValue(value)}`] : []))
    .join(", ");
}
