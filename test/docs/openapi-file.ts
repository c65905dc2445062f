import { fileURLToPath } from 'node:url';
import { describeApi } from '../../agent/control/openapi.ts';
import { KIND_NAMES } from '../../agent/kinds/kinds.ts';

export const OPENAPI_FILE = fileURLToPath(new URL('../../docs/control-port.openapi.json', import.meta.url));

export const openApiFile = async () => `${JSON.stringify(await describeApi(KIND_NAMES), undefined, 2)}\n`;
