import { expect, it } from 'vitest';
import { benchSign } from '../kinds/sign/bench-sign.ts';

it('senses contacts and levels, and holds them while the backend fails', () => {
  const { hardware, get } = benchSign();
  hardware.setAuxiliary(1, 1);
  hardware.setAuxiliary(3, 5000);
  hardware.setBackendFault('throws');
  const names = [
    'auxIOv2PortValue.3.1',
    'auxIOv2PortValue.3.2',
    'auxIOv2PortValue.2.1',
    'maxAuxIOv2TableNumDigitalPorts',
  ];
  expect(names.map(get)).toEqual([0, 1, 4095, 3]);
});

it('gives a port by its place in the table too, as IRIS asks for it', () => {
  const { hardware, get } = benchSign();
  hardware.setAuxiliary(1, 1);
  const row = (place) => ['Type', 'Number', 'Value'].map((name) => get(`auxIOv2Port${name}.${place}`));
  expect([row(1), row(3), row(5)[2]]).toEqual([['analog', 1, 0], ['digital', 2, 1], undefined]);
});

it('drives an output until a restart, and refuses an input or too much', () => {
  const { hardware, attempt, get, agent } = benchSign();
  expect([attempt({ 'auxIOv2PortValue.3.1': 1 }), attempt({ 'auxIOv2PortValue.3.3': 2 })]).toEqual([
    'genErr',
    'genErr',
  ]);
  attempt({ 'auxIOv2PortValue.3.3': 1 });
  expect([hardware.auxiliary[2], get('auxIOv2PortLastCommandedState.3.3')]).toEqual([1, 1]);
  agent.restart();
  expect([hardware.auxiliary[2], get('auxIOv2PortValue.3.3')]).toEqual([0, 0]);
});

it("gives a sign's position, or the markers when it has no fix", () => {
  const { hardware, get } = benchSign();
  hardware.setPosition({ latitude: -33.5, longitude: 180 });
  expect(['essLatitude', 'essLongitude'].map(get)).toEqual([-33_500_000, 180_000_000]);
  hardware.setPosition(null);
  expect(['essLatitude', 'essLongitude'].map(get)).toEqual([90_000_001, 180_000_001]);
});
