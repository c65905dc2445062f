import * as dms from '../../../mibs/generated/ntcip1203.ts';
import * as nodes from '../../../mibs/generated/ntcip8004.ts';
import { bits, fail, states, warn } from '../../conformance/verdicts.ts';
import type { KindRules } from '../rule-model.ts';
import { SIGN_BACKUP } from './backup.ts';
import { SIGN_TESTS } from './check.ts';

export const signRules: KindRules = {
  node: nodes.dms,
  backup: SIGN_BACKUP,
  check: {
    core: [
      ...[dms.dmsSignType, dms.dmsBeaconType, dms.dmsNumPermanentMsg, dms.dmsNumChangeableMsg, dms.dmsMaxChangeableMsg],
      ...[dms.dmsMessageMultiString, dms.dmsMessageOwner, dms.dmsMessageCRC, dms.dmsMessageRunTimePriority],
      ...[dms.dmsMessageStatus, dms.dmsValidateMessageError, dms.dmsControlMode, dms.dmsActivateMessage],
      ...[dms.dmsMsgTableSource, dms.dmsActivateMsgError, dms.shortErrorStatus],
    ],
    laterColumns: [
      { after: dms.fontVersionID, shownBy: [dms.fontMaxCharacterSize] },
      // Any edition lets a sign without beacons or pixel service leave these out.
      { also: [dms.dmsMessageBeacon, dms.dmsMessagePixelService] },
    ],
    tableSizes: [
      [dms.dmsPowerStatus, dms.dmsPowerNumRows],
      [dms.dmsLightSensorStatus, dms.dmsLightSensorNumRows],
      [dms.dmsTempSensorStatus, dms.dmsTempSensorNumRows],
      [dms.dmsClimateCtrlErrorStatus, dms.dmsClimateCtrlNumRows],
      [dms.fontNumber, dms.numFonts],
      [dms.dmsGraphicStatus, dms.dmsGraphicMaxEntries],
      [dms.dmsActionMsgCode, dms.numActionTableEntries],
    ],
    indicators: [
      [
        dms.shortErrorStatus,
        bits({
          0: fail('the sign has an error of its own kind'),
          1: warn('the sign has lost communications'),
          2: fail('power error'),
          3: fail('an attached device has failed'),
          4: fail('lamp error'),
          5: fail('pixel error'),
          6: fail('photocell error'),
          7: warn('a message could not be shown'),
          8: fail('controller error'),
          9: warn('temperature warning'),
          10: fail('climate control error'),
          11: fail('critical temperature'),
          12: fail('drum error'),
          13: warn('a door is open'),
          14: warn('humidity warning'),
        }),
      ],
      [dms.dmsControlMode, states({ local: warn('the sign is under local control') })],
    ],
    fleeting: /^(pixelFailure|statMulti)/,
    tests: SIGN_TESTS,
  },
};
