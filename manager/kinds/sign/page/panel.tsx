import type { VNode } from 'preact';
import type { Measurements } from '../../../dialogs/measurements.ts';
import type { DeviceDetail } from '../../../api/shapes.ts';
import { mayWrite } from '../../../widgets/confirm.tsx';
import { count, NOTHING, reading } from '../../../widgets/format.ts';
import { Card, Facts, Problem } from '../../../widgets/parts.tsx';
import { Composer } from './composer.tsx';
import { type Drawable, FaceCanvas, useFace } from './face.tsx';
import type { SignGlance } from '../shapes.ts';

export function SignPanel({ device: { name, readings, glance } }: { device: DeviceDetail }): VNode {
  const [multi] = glance as SignGlance;
  const { data, error } = useFace(name, multi);
  const face = error ? undefined : data;
  const text = String(readings.text?.value ?? '');
  const about = face && `${face.width} × ${face.height} pixels${face.approximate ? ', in stand-in fonts' : ''}`;
  return (
    <div class="panel sign">
      <Card title="Face" area="wide" aside={<span class="note">{about}</span>}>
        <div class="housing">{face ? <FaceCanvas face={face} label={text || 'Blank'} /> : <p>{text}</p>}</div>
        <Problem
          text={error && `${text ? 'Only the words are shown, as the' : 'The'} face could not be drawn: ${error}`}
        />
        {face && face.rendered.pages.length > 1 && <Pages face={face} />}
      </Card>
      <Card title="Message">
        <code class="multi">{multi === '' ? 'Blank' : (multi ?? NOTHING)}</code>
        <Facts facts={messageFacts(readings)} />
      </Card>
      <Card title="Condition">
        <Facts facts={conditionFacts(readings)} />
      </Card>
      {mayWrite() && <Composer name={name} current={multi ?? ''} />}
    </div>
  );
}

function Pages({ face }: { face: Drawable }): VNode {
  return (
    <div class="pages">
      {face.rendered.pages.map(({ onMs }, page) => (
        <figure key={page}>
          <FaceCanvas face={face} page={page} label={`Page ${page + 1}`} />
          <figcaption>
            Page {page + 1} · {count(onMs / 1000)} s
          </figcaption>
        </figure>
      ))}
    </div>
  );
}

function messageFacts(readings: Measurements): [string, string][] {
  return [
    ['Put up by', reading(readings.source)],
    ['Owner', String(readings.owner?.value || NOTHING)],
    ['Row', String(readings.slot?.value ?? NOTHING)],
    ['Priority', reading(readings.runTimePriority)],
    ['Time left', readings.expires?.value === false ? 'No limit' : reading(readings.timeRemaining)],
    ['Beacon', reading(readings.beacon)],
  ];
}

function conditionFacts(readings: Measurements): [string, string][] {
  const errors = readings.errors?.value;
  return [
    ['Errors', errors ? `⚠ ${reading(readings.errors)}` : errors === '' ? 'None' : NOTHING],
    ['Failed pixels', reading(readings.failedPixels)],
    ['Control', reading(readings.controlMode)],
    ['Light output', `${reading(readings.lightOutput)} · ${reading(readings.brightnessControl)}`],
    ['Power', reading(readings.powerSource)],
    ['Outside', reading(readings.ambientTemperature)],
    ['Housing', reading(readings.housingTemperature)],
    ['Cabinet', reading(readings.cabinetTemperature)],
  ];
}
