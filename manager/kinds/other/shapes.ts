/** The glance, in the HTTP API, of a device of no known kind. */
export type OtherGlance = readonly [uptimeSeconds: number | null];
