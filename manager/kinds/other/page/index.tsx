import type { VNode } from 'preact';
import type { DeviceSummary, Glance } from '../../../api/shapes.ts';
import { span } from '../../../widgets/format.ts';
import type { KindPage } from '../../../widgets/kind-page.ts';
import type { OtherGlance } from '../shapes.ts';
import { OtherPanel } from './panel.tsx';

export const otherPage: KindPage = { label: 'Other', mibNode: 'system', caption, Miniature, Panel: OtherPanel };

function caption(glance: Glance): string {
  const [seconds] = glance as OtherGlance;
  return seconds === null ? 'Answering' : `Up for ${span(1000 * seconds)}`;
}

/** A box in a rack, with its lamp lit while it answers. */
function Miniature({ device: { state } }: { device: DeviceSummary }): VNode {
  return (
    <svg viewBox="0 0 48 48">
      <path d="M6 16h36v16H6ZM22 21v6m5-6v6m5-6v6m5-6v6" />
      <circle class={state} cx="13" cy="24" r="2.5" />
    </svg>
  );
}
