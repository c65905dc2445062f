/** A line for each field of some JSON, with its type: `GET /api/devices .devices[].name string`. */
export function fieldsOf(where: string, value: unknown, path = ''): string[] {
  if (Array.isArray(value))
    return [`${where} ${path}[]`, ...value.flatMap((item) => fieldsOf(where, item, `${path}[]`))];
  if (value === null) return [`${where} ${path}`];
  if (typeof value !== 'object') return [`${where} ${path}`, `${where} ${path} ${typeof value}`];
  // The names of objects and devices are data, and which of them come depends on the moment.
  const step = (key: string) => (/^\w+$/.test(key) && !/^\d/.test(key) ? `.${key}` : '.*');
  return Object.entries(value).flatMap(([key, field]) => fieldsOf(where, field, path + step(key)));
}

/** Without the lines that a longer one implies. */
export function fewest(facts: string[]) {
  const all = new Set(facts);
  const implied = new Set(facts.map((fact) => /^(.*) (string|number|boolean)$/.exec(fact)?.[1]));
  return [...all].filter((fact) => !implied.has(fact)).sort();
}
