import type { VNode } from 'preact';
import type { DeviceSummary, Glance } from '../../../api/shapes.ts';
import { reading, words } from '../../../widgets/format.ts';
import type { KindPage } from '../../../widgets/kind-page.ts';
import type { WeatherGlance } from '../shapes.ts';
import { WeatherPanel } from './panel.tsx';

export const weatherPage: KindPage = { label: 'Weather', mibNode: 'ess', caption, Miniature, Panel: WeatherPanel };

function caption(glance: Glance): string {
  const [, surface, wind] = glance as WeatherGlance;
  const parts = [surface && words(surface), wind !== null && `wind ${reading({ value: wind, unit: 'm/s' })}`];
  return parts.filter(Boolean).join(' · ');
}

function Miniature({ device }: { device: DeviceSummary }): VNode {
  const [air] = device.glance as WeatherGlance;
  return <>{reading({ value: air, unit: '°C' })}</>;
}
