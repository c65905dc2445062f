import type { VNode } from 'preact';
import { plainText } from '../../../../codec/multi/parse.ts';
import type { DeviceSummary, Glance } from '../../../api/shapes.ts';
import type { KindPage } from '../../../widgets/kind-page.ts';
import type { SignGlance } from '../shapes.ts';
import { SignPanel } from './panel.tsx';
import { FaceCanvas, useFace } from './face.tsx';

export const signPage: KindPage = { label: 'Signs', mibNode: 'dms', caption, Miniature, Panel: SignPanel };

function caption(glance: Glance): string {
  const [multi] = glance as SignGlance;
  return multi === null ? '' : plainText(multi) || 'Blank';
}

function Miniature({ device: { name, glance } }: { device: DeviceSummary }): VNode | null {
  const [multi] = glance as SignGlance;
  return multi === null ? null : <SmallFace name={name} multi={multi} />;
}

function SmallFace({ name, multi }: { name: string; multi: string }): VNode | null {
  const { data, error } = useFace(name, multi, 300);
  return data && !error ? <FaceCanvas face={data} /> : null;
}
