import * as z from 'zod';
import type { Cancel } from '../../host/time/clock.ts';
import type { Recent } from './recent.ts';

/** What a kind's routes have of one device. `H` is its emulated hardware. */
export interface Subject<H = unknown> {
  readonly hardware: H;
  /** The lines of its high-resolution log, as CSV with no line ends. */
  readonly events: Recent<string>;
  /** Stops each script that has been started. */
  readonly scripts: Cancel[];
}

export interface Call<Body> {
  readonly body: Body;
  /** From the path and the query. */
  readonly parameters: Readonly<Record<string, string | undefined>>;
  /** Adds a header to the answer. */
  setHeader(name: string, value: string): void;
}

/** One operation of the control port. The server and the OpenAPI description both work from these. */
export interface Route<S, Body = unknown> {
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** A device's routes lie below `/devices/{device}`. `{name}` stands for one segment. */
  readonly path: string;
  /** Its name in generated clients. Kinds that share a path share the name. */
  readonly id: string;
  readonly summary: string;
  /** What each parameter of the query means. */
  readonly query?: Readonly<Record<string, string>>;
  readonly body?: z.ZodType<Body>;
  /** The shape of the JSON that it gives, or the media type of anything else. By default it gives `{}`. */
  readonly gives?: z.ZodType | string;
  /** The first device also has it with no prefix, for programs that know only one path. */
  readonly alsoAtRoot?: boolean;
  handle(subject: S, call: Call<Body>): unknown;
}

/** Gives the function that declares routes on an `S`, and infers each one's body. */
export function routesOn<S>(): <Body>(route: Route<S, Body>) => Route<S> {
  return (route) => route;
}

const WEEK_MS = 7 * 86_400_000;

export const milliseconds = z.number().min(0).max(WEEK_MS);

export const backendFault = z.enum(['none', 'throws', 'hangs']).describe('How the hardware answers the agent');

/** A number from 1 to `count`. */
export function oneOf(count: number): z.ZodInt {
  return z.int().min(1).max(count);
}

/** For an object whose members are all optional, and of which an empty one would do nothing. */
export const notEmpty = z.refine<object>((body) => Object.keys(body).length > 0, 'give at least one member');
