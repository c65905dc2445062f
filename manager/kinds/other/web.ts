import type { KindService } from '../../api/kind-service.ts';
import { numeric } from '../../api/values.ts';
import type { OtherGlance } from './shapes.ts';

export const otherService: KindService = {
  glance: ({ readings }): OtherGlance => [numeric(readings.uptime?.value)],
};
