import { checkFaceSize } from '../../../codec/multi/render.ts';
import { Device, type DeviceContext } from '../../device/device.ts';
import { AuxiliaryPorts } from '../../services/global/auxiliary.ts';
import type { SignBackend, SignFace } from './backend.ts';
import { ClimateTests } from './climate-tests.ts';
import { Diagnosis } from './diagnosis.ts';
import { Dimmer } from './dimmer.ts';
import { Display } from './display.ts';
import { hasFirstFontLayout } from './memory.ts';
import { PixelLog } from './pixel-log.ts';
import { Player } from './player.ts';
import { FIRST_FONT_ROWS, FONT_ROWS } from './profile.ts';
import { Sensors } from './sensors.ts';

const TICK_MS = 1000;

/** A dynamic message sign (NTCIP 1203). */
export class Sign extends Device {
  readonly backend: SignBackend;
  readonly face: SignFace;
  /** Fewer in the first layout, whose state could not hold a font where the built-in ones now stand. */
  readonly fontRows: number;
  readonly diagnosis = new Diagnosis();
  readonly auxiliary: AuxiliaryPorts;
  readonly climateTests: ClimateTests;
  readonly sensors: Sensors;
  readonly dimmer: Dimmer;
  readonly pixels: PixelLog;
  readonly display: Display;
  readonly player: Player;

  constructor(context: DeviceContext, backend: SignBackend) {
    super(context);
    checkFaceSize(backend.face);
    this.backend = backend;
    this.face = backend.face;
    this.fontRows = hasFirstFontLayout(this.storage) ? FIRST_FONT_ROWS : FONT_ROWS;
    this.auxiliary = new AuxiliaryPorts(backend);
    this.climateTests = new ClimateTests(this, backend);
    this.sensors = new Sensors(this, backend);
    this.dimmer = new Dimmer(this, this.sensors);
    this.pixels = new PixelLog(this, backend);
    this.display = new Display(this, backend);
    this.player = new Player(this);
  }

  begin(): void {
    this.sensors.read();
    this.player.begin();
    this.#react();
    const look = (): void => this.sensors.read(() => this.#react());
    this.onStop(
      this.clock.every(TICK_MS, () => {
        look();
        this.player.tick();
        this.pixels.tick(this.player.showing.message.pixelService === 1);
        this.display.retry();
      }),
    );
    const unwatch = this.backend.watch?.(look);
    if (unwatch) this.onStop(unwatch);
  }

  /** Brings the light output into line with the sensors and the settings. */
  adjustLight(): void {
    this.dimmer.adjust();
    this.display.setBrightness(this.lightOutput / 65535);
  }

  /** 5.7.3: at a critical temperature the message stays active, and the face goes dark. */
  get lightOutput(): number {
    return this.sensors.critical ? 0 : this.dimmer.output;
  }

  #react(): void {
    this.auxiliary.sense(this.sensors.readings.auxiliary);
    this.pixels.noteDisplayFaults(this.sensors.readings.pixelFaults);
    this.player.heed(this.sensors);
    this.adjustLight();
  }
}
