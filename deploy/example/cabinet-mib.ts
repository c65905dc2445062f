// Generated from a MIB by ntcip-kit. Do not edit.
import type * as mib from "ntcip-kit/mibs";
interface Labelled<V extends mib.MibValue, C extends boolean, L extends string> extends mib.MibObject<V, C> {
  readonly syntax: Omit<mib.Syntax, 'labels'> & { readonly labels: Readonly<Record<L, number>> };
}
function $object<T>(...args: unknown[]): T;
function $object(name: unknown, module: unknown, oid: unknown, column: unknown, access: unknown, status: unknown, index: unknown, syntax: unknown, role: unknown, units: unknown, notation: unknown, defval: unknown): unknown {
  const made: Record<string, unknown> = { name, module, oid, column, access, status, index, syntax };
  if (role !== undefined) made['role'] = role;
  if (units !== undefined) made['units'] = units;
  if (notation !== undefined) made['notation'] = notation;
  if (defval !== undefined) made['defval'] = defval;
  return made;
}
const $0 = [] as const;
const $1 = {"base":"INTEGER","ranges":[[-40,125]]} as const;
const $2 = {"base":"INTEGER","ranges":[[20,70]]} as const;
const $3 = [{"name":"cabinetDoorNumber","syntax":{"base":"INTEGER","ranges":[[1,8]]}}] as const;
const $4 = {"base":"INTEGER","ranges":[[1,8]]} as const;
const $5 = {"base":"INTEGER","labels":{"closed":1,"open":2}} as const;
export const exampleCabinet: mib.Oid = '1.3.6.1.4.1.32473.1';
export const cabinetTemperature: mib.Scalar<number> = /* @__PURE__ */ $object("cabinetTemperature", "EXAMPLE-CABINET-MIB", "1.3.6.1.4.1.32473.1.1", false, "read-only", "mandatory", $0, $1, undefined, "degrees Celsius");
export const cabinetFanThreshold: mib.Scalar<number> = /* @__PURE__ */ $object("cabinetFanThreshold", "EXAMPLE-CABINET-MIB", "1.3.6.1.4.1.32473.1.2", false, "read-write", "mandatory", $0, $2, "database", "degrees Celsius", undefined, 35);
export const cabinetDoorTable: mib.Oid = '1.3.6.1.4.1.32473.1.3';
export const cabinetDoorEntry: mib.Oid = '1.3.6.1.4.1.32473.1.3.1';
export const cabinetDoorNumber: mib.Column<number> = /* @__PURE__ */ $object("cabinetDoorNumber", "EXAMPLE-CABINET-MIB", "1.3.6.1.4.1.32473.1.3.1.1", true, "read-only", "mandatory", $3, $4);
export const cabinetDoorState: Labelled<number, true, "closed" | "open"> = /* @__PURE__ */ $object("cabinetDoorState", "EXAMPLE-CABINET-MIB", "1.3.6.1.4.1.32473.1.3.1.2", true, "read-only", "mandatory", $3, $5);
