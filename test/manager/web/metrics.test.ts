import { expect, it } from 'vitest';
import { scrape } from '../../../manager/web/metrics.ts';
import { town } from '../fleet/rig.ts';

it('lets no counter fall or vanish, whatever a reload does', async () => {
  const { clock, devices, fleet } = town();
  const [a, b] = (await devices('signal', 2)).settings;
  const drops = await devices('signal', 2, { address: 'serial:///dev/ttyS1?baud=9600&drop=1' });
  const [c, d] = drops.settings.map((each, i) => ({ ...each, name: `drop${i}` }));
  const city = fleet([a, b, c, d]);
  const counters = async () => {
    const lines = (await scrape(city, 0)).text.matchAll(/^(ntcip_\w+_total\S*) (\d+)$/gm);
    return Object.fromEntries(Array.from(lines, ([, series, value]) => [series, Number(value)]));
  };
  city.start();
  let before = await counters();
  for (const inventory of [[a, c, d], [{ ...a, retries: 1 }, c], [b], [], [a, b, c, d]]) {
    await clock.advanceAsync(3000);
    const polled = await counters();
    expect(Object.keys(before).filter((series) => !(polled[series] >= before[series]))).toEqual([]);
    city.reload(inventory);
    expect((before = await counters())).toMatchObject(
      Object.fromEntries(Object.entries(polled).filter(([series]) => series.includes('_line_'))),
    );
  }
  expect(before['ntcip_line_sent_total{line="udp"}']).toBeGreaterThan(10);
});
