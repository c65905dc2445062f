/** What a fault is set to: true or false, a chance from 0 to 1, a whole number, or any number from 0 up. */
export type FaultType = 'switch' | 'chance' | 'count' | 'amount';

/** Faults by name. Their types, their checks and what the control port takes all come from such tables. */
export type FaultTable = Readonly<Record<string, FaultType>>;

export type FaultsIn<T extends FaultTable> = {
  readonly [Name in keyof T]?: T[Name] extends 'switch' ? boolean : number;
};
