import { inWords, type PolledValues } from '../../dialogs/measurements.ts';
import type { Alarm, Kind } from '../kind.ts';
import { findSignObjects, SIGN_STATUS_OBJECTS, signMeasurements, signStatusOf } from './dialogs/status.ts';
import { SIGN_COMMANDS } from './fleet-commands.ts';

function alarms(values: PolledValues): Alarm[] {
  const { errors } = signStatusOf({
    'shortErrorStatus.0': values['shortErrorStatus.0'],
    'dmsMsgTableSource.0': values['dmsMsgTableSource.0'],
    'dmsMessageStatus.5.1': values['dmsMessageStatus.5.1'],
  });
  return errors?.length ? [{ alarm: 'errors', text: `Errors: ${errors.map(inWords).join(', ')}` }] : [];
}

/** A dynamic message sign (NTCIP 1203). */
export const sign: Kind = {
  aliases: [
    'signs',
    'dms',
    'vms',
    'cms',
    'messagesign',
    'pcms',
    'pdms',
    'pvms',
    'dynamicmessagesign',
    'variablemessagesign',
    'changeablemessagesign',
    'messageboard',
    'signcontroller',
    'dmscontroller',
  ],
  choosesProfile: true,
  groups: [{ name: 'sign', everyMs: 5000, objects: SIGN_STATUS_OBJECTS, discover: findSignObjects, optional: true }],
  readings: signMeasurements,
  alarms,
  alarmNames: ['errors'],
  checkup: {},
  commands: SIGN_COMMANDS,
};
