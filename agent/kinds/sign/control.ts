import { decodeActivation, encodeActivation, encodeMessageId, multiToOctets } from '../../../codec/multi/codes.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import { grid, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import { serveSchedule } from '../../services/global/scheduler.ts';
import { CONTROL } from './control-mode.ts';
import type { Sign } from './sign.ts';

const ACTION_ROWS = 32;

/** NTCIP 1203 5.7 and 5.9. */
export function serveControl(registry: Registry<Sign>): void {
  serveOrders(registry);
  serveCurrentMessage(registry);
  serveDiagnosis(registry);

  registry
    .stored([
      dms.dmsShortPowerRecoveryMessage,
      dms.dmsLongPowerRecoveryMessage,
      dms.dmsResetMessage,
      dms.dmsCommunicationsLossMessage,
      dms.dmsPowerLossMessage,
      dms.dmsEndDurationMessage,
    ])
    .stored([dms.dmsShortPowerLossTime, dms.dmsTimeCommLoss])
    .scalar(dms.numActionTableEntries, () => ACTION_ROWS);
  registry.table(grid(ACTION_ROWS)).indexes(dms.dmsActionIndex).stored(dms.dmsActionMsgCode);
  serveSchedule(registry, dms.dmsActionIndex, (sign, action) => sign.player.followSchedule(action));
}

function serveOrders(registry: Registry<Sign>): void {
  registry
    .scalar(dms.dmsActivateMessage, {
      get: ({ player }) => encodeActivation(player.showing.activation),
      check({ player }, code, _, change) {
        // Judged last, against the message table as the whole set leaves it.
        change.verify(() => {
          const cue = player.prepare(decodeActivation(code), change.values.toValues());
          change.onCommit(() => player.play(cue));
        });
      },
    })
    .scalar(dms.dmsMessageTimeRemaining, {
      get: ({ player }) => player.minutesLeft,
      check({ player }, minutes, _, change) {
        if (player.control.mode === CONTROL.local) throw Refusal.genErr('the sign is under local control');
        change.verify(() => change.onCommit(() => player.setMinutesLeft(minutes)));
      },
    })
    .scalar(dms.dmsControlMode, {
      get: ({ player }) => player.control.mode,
      check({ player }, mode) {
        if (mode !== CONTROL.local && mode !== CONTROL.central && mode !== CONTROL.centralOverride) {
          throw Refusal.badValue('the modes are local, central and centralOverride');
        }
        if (mode === CONTROL.central && player.control.switchedToLocal) {
          throw new Refusal('inconsistentValue', 'the switch in the cabinet is at local; use centralOverride');
        }
      },
      set: ({ player }, mode) => void (player.control.mode = mode),
    })
    .scalar(dms.dmsSWReset, {
      get: () => 0,
      check(sign, order) {
        if (order === 1 && !sign.requestRestart) throw Refusal.genErr('nothing is there to restart this sign');
      },
      set(sign, order) {
        if (order === 0) return;
        sign.player.expectReset();
        // The reply goes out first.
        sign.onStop(sign.clock.after(0, () => sign.requestRestart?.()));
      },
    });
}

function serveCurrentMessage(registry: Registry<Sign>): void {
  const fields = (sign: Sign): readonly { field: number; text: string }[] => sign.player.rendered?.fields ?? [];
  registry
    .scalar(dms.dmsMsgTableSource, ({ player }) => encodeMessageId(player.showing.id))
    .scalar(dms.dmsMsgSourceMode, ({ player }) => dms.dmsMsgSourceMode.syntax.labels[player.showing.sourceMode])
    .scalar(dms.dmsMsgRequesterID, ({ player: { showing } }) =>
      showing.sourceMode === 'central' ? Uint8Array.from(showing.activation.source) : new Uint8Array(4),
    )
    .scalar(dms.dmsActivateMessageState, () => dms.dmsActivateMessageState.syntax.labels.fastActivationSign)
    .scalar(dms.statMultiFieldRows, (sign) => Math.min(255, fields(sign).length))
    .table(grid((sign: Sign) => Math.min(255, fields(sign).length)))
    .indexes(dms.statMultiFieldIndex)
    .column(dms.statMultiFieldCode, (sign, [row]) => fields(sign)[row - 1].field)
    .column(dms.statMultiCurrentFieldValue, (sign, [row]) => multiToOctets(fields(sign)[row - 1].text));
}

function serveDiagnosis(registry: Registry<Sign>): void {
  registry
    .scalar(
      dms.dmsValidateMessageError,
      ({ diagnosis }) => dms.dmsValidateMessageError.syntax.labels[diagnosis.validation],
    )
    .scalar(dms.dmsActivateMsgError, ({ diagnosis }) => dms.dmsActivateMsgError.syntax.labels[diagnosis.activation])
    .scalar(dms.dmsActivateErrorMsgCode, ({ diagnosis }) => diagnosis.activationCode)
    .scalar(
      dms.dmsMultiSyntaxError,
      ({ diagnosis }) => dms.dmsMultiSyntaxError.syntax.labels[diagnosis.multiError?.fault ?? 'none'],
    )
    .scalar(dms.dmsMultiSyntaxErrorPosition, ({ diagnosis }) => diagnosis.multiError?.position ?? 0)
    .scalar(dms.dmsMultiOtherErrorDescription, ({ diagnosis }) =>
      toOctets((diagnosis.multiError?.reason ?? '').replace(/[^ -~]/g, '?').slice(0, 50)),
    );
}
