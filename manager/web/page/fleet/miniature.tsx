import type { VNode } from 'preact';
import type { DeviceSummary } from '../../../api/shapes.ts';
import { pageOf } from '../../../kinds/pages.ts';

export function Miniature({ device }: { device: DeviceSummary }): VNode {
  const { kind, state } = device;
  const page = pageOf(kind);
  return (
    <span class={`miniature ${kind} ${state === 'offline' ? 'stale' : ''}`} aria-hidden="true">
      <page.Miniature device={device} />
    </span>
  );
}
