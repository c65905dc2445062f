import type { ComponentChildren, VNode } from 'preact';
import type { DeviceState } from '../api/fleet.ts';
import type { FleetEvent } from '../api/shapes.ts';

type Marked = FleetEvent['kind'];

/** Every state has a shape of its own, in a box of 16 units, so that none depends on colour. */
export const SHAPES: Readonly<Record<Marked, string>> = {
  online: 'M8 3a5 5 0 1 0 0 10A5 5 0 0 0 8 3Z',
  degraded: 'M8 1 16 15H0ZM7.1 6v4.5h1.8V6Zm0 5.5v1.8h1.8v-1.8Z',
  offline: 'M3.5 1 8 5.5 12.5 1 15 3.5 10.5 8 15 12.5 12.5 15 8 10.5 3.5 15 1 12.5 5.5 8 1 3.5Z',
  unknown: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2Zm0 2a4 4 0 1 1 0 8 4 4 0 0 1 0-8Z',
  alarm: 'M8 1a4.5 4.5 0 0 0-4.5 4.5V9L1.5 12.5h13L12.5 9V5.5A4.5 4.5 0 0 0 8 1ZM6 13.5a2 2 0 0 0 4 0Z',
  acknowledged: 'M8 1a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7ZM1.5 15a6.5 6 0 0 1 13 0Z',
  cleared: 'M1 8.5 3 6.5 6 9.5 13 2.5 15 4.5 6 13.5Z',
  trap: 'M10 0 2 9.5h5L6 16l8-9.5H9Z',
  write: 'M11.5 1 15 4.5 5.5 14 1 15l1-4.5Z',
};

export const NAMES: Readonly<Record<Marked, string>> = {
  online: 'Online',
  degraded: 'Degraded',
  offline: 'Offline',
  unknown: 'Not yet polled',
  alarm: 'Alarm',
  acknowledged: 'Acknowledged',
  cleared: 'Cleared',
  trap: 'Trap',
  write: 'Write',
};

export const STATES: readonly DeviceState[] = ['online', 'degraded', 'offline', 'unknown'];

export function Mark({ kind }: { kind: Marked }): VNode {
  return (
    <svg class={`mark ${kind}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={SHAPES[kind]} fill-rule="evenodd" />
    </svg>
  );
}

interface CardProps {
  readonly title: string;
  readonly area?: string;
  readonly aside?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ title, area = '', aside, children }: CardProps): VNode {
  return (
    <section class={`card ${area}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function Facts({ facts }: { facts: readonly (readonly [name: string, value: ComponentChildren])[] }): VNode {
  return (
    <dl class="facts">
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Tile({ name, value, note }: { name: string; value: ComponentChildren; note?: string }): VNode {
  return (
    <div class="tile">
      <h2>{name}</h2>
      <strong>{value}</strong>
      <span>{note}</span>
    </div>
  );
}

export function Problem({ text }: { text: string | undefined }): VNode | null {
  if (!text) return null;
  return (
    <p class="problem" role="alert">
      <Mark kind="degraded" />
      <span>{text}</span>
    </p>
  );
}

interface ChoiceProps<T> {
  readonly label: string;
  readonly choices: readonly (readonly [value: T, text: string])[];
  readonly value: T;
  readonly onChoose: (value: T) => void;
}

export function Choice<T>({ label, choices, value, onChoose }: ChoiceProps<T>): VNode {
  return (
    <div class="choice" role="group" aria-label={label}>
      {choices.map(([each, text]) => (
        <button key={text} type="button" aria-pressed={each === value} onClick={() => onChoose(each)}>
          {text}
        </button>
      ))}
    </div>
  );
}
