import type { VNode } from 'preact';
import type { DeviceDetail, DeviceSummary, Glance } from '../api/shapes.ts';

/** A kind's share of the page. The build finds its styles: every .css file in its page folder. */
export interface KindPage {
  /** Its button in the list's filter. */
  readonly label: string;
  /** Where the MIB browser opens. */
  readonly mibNode: string;
  /** What a device is doing, in a few words. */
  caption(glance: Glance): string;
  /** Drawn in an element of the classes `miniature` and the kind's name. */
  Miniature(props: { device: DeviceSummary }): VNode | null;
  Panel(props: { device: DeviceDetail }): VNode;
}
