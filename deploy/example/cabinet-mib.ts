// Generated from a MIB by ntcip-kit. Do not edit.
import type * as mib from "ntcip-kit/mibs";
interface Labelled<V extends mib.MibValue, C extends boolean, L extends string> extends mib.MibObject<V, C> {
  readonly syntax: Omit<mib.Syntax, 'labels'> & { readonly labels: Readonly<Record<L, number>> };
}
const $0 = [] as const;
const $1 = {"base":"INTEGER","ranges":[[-40,125]]} as const;
const $2 = {"base":"INTEGER","ranges":[[20,70]]} as const;
const $3 = [{"name":"cabinetDoorNumber","syntax":{"base":"INTEGER","ranges":[[1,8]]}}] as const;
const $4 = {"base":"INTEGER","ranges":[[1,8]]} as const;
const $5 = {"base":"INTEGER","labels":{"closed":1,"open":2}} as const;
export const exampleCabinet: mib.Oid = '1.3.6.1.4.1.32473.1';
export const cabinetTemperature: mib.Scalar<number> = { name: "cabinetTemperature", module: "EXAMPLE-CABINET-MIB", oid: "1.3.6.1.4.1.32473.1.1", column: false, access: "read-only", status: "mandatory", units: "degrees Celsius", index: $0, syntax: $1 };
export const cabinetFanThreshold: mib.Scalar<number> = { name: "cabinetFanThreshold", module: "EXAMPLE-CABINET-MIB", oid: "1.3.6.1.4.1.32473.1.2", column: false, access: "read-write", status: "mandatory", role: "database", units: "degrees Celsius", index: $0, syntax: $2, defval: 35 };
export const cabinetDoorTable: mib.Oid = '1.3.6.1.4.1.32473.1.3';
export const cabinetDoorEntry: mib.Oid = '1.3.6.1.4.1.32473.1.3.1';
export const cabinetDoorNumber: mib.Column<number> = { name: "cabinetDoorNumber", module: "EXAMPLE-CABINET-MIB", oid: "1.3.6.1.4.1.32473.1.3.1.1", column: true, access: "read-only", status: "mandatory", index: $3, syntax: $4 };
export const cabinetDoorState: Labelled<number, true, "closed" | "open"> = { name: "cabinetDoorState", module: "EXAMPLE-CABINET-MIB", oid: "1.3.6.1.4.1.32473.1.3.1.2", column: true, access: "read-only", status: "mandatory", index: $3, syntax: $5 };
